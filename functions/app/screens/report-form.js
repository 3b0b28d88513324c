// Writing a report, or a rejected one again.

import { api, apiFile, go, h, heading, momentText, t, toast } from "../main.js";
import { downloadButton } from "../parts/files.js";
import { form, numberOrNull } from "../parts/form.js";
import { rejectionNote } from "../parts/review.js";
import { filePicker } from "../parts/uploads.js";
import { sheetPicker } from "../parts/sheet-picker.js";

const PHOTOS = { YOUTH_UNION: 5, STUDENT_ASSOCIATION: 10 };

/** @param {Phrase} label @param {number | null | undefined} value @returns {Field} */
const countField = (label, value) => ({ label, value, type: "number", half: true, attributes: { min: 0 } });

/** @param {Schema["Report"]} report */
const reportFields = (report) =>
  /** @satisfies {Record<string, Field>} */ ({
    submitterName: { label: "submitterName", value: report.submitterName, half: true },
    submitterRole: { label: "submitterRole", value: report.submitterRole, half: true },
    attendeeCount: countField("attendeeCount", report.attendeeCount),
    organizerCount: countField("organizerCount", report.organizerCount),
    feedbackCount: {
      ...countField("feedbackCount", report.feedbackCount),
      hint: report.eventType === "STUDENT_ASSOCIATION" ? t("feedbackCount.hint") : undefined,
    },
    totalBudget: { label: "budget", value: report.totalBudget, half: true, attributes: { inputmode: "decimal" } },
    iuyouthArticleURL: { label: "link.article", type: "url", value: report.iuyouthArticleURL },
    socialMediaURL: { label: "link.social", type: "url", value: report.socialMediaURL, half: true },
    driveLink: { label: "link.drive", type: "url", value: report.driveLink, half: true },
  });

/** @param {Visit} visit */
export default async function reportFormScreen({ id }) {
  const report = await api("GET /api/reports/{eventID}", { path: { eventID: id } });
  const isAgain = report.status === "REJECTED";
  const photos = filePicker({
    label: "photos",
    hint: t("photos.hint", { n: PHOTOS[report.eventType] }),
    accept: "image/*",
    multiple: true,
  });
  const sheet = sheetPicker(id);
  const feedback = filePicker({ label: "feedbackFile" });
  const blank = () =>
    apiFile("GET /api/reports/templates/{organizationType}", { path: { organizationType: report.eventType } });
  const reportForm = form({
    fields: reportFields(report),
    extra: [photos.element, sheet.element, feedback.element],
    button: t(isAgain ? "resubmit" : "submit"),
    async submit(values) {
      const parts = {
        ...values,
        attendeeCount: numberOrNull(values.attendeeCount),
        organizerCount: numberOrNull(values.organizerCount),
        feedbackCount: numberOrNull(values.feedbackCount),
        uploadIDs: await photos.ids(),
        ...(await sheet.parts()),
        feedbackFileUploadID: (await feedback.ids())[0],
      };
      if (isAgain) await api("POST /api/reports/{reportID}/resubmit", { path: { reportID: id }, form: parts });
      else await api("POST /api/reports/{eventID}/submit", { path: { eventID: id }, form: parts });
      await go(`reports/${id}`);
      toast(t("submitted"));
    },
  });
  return h(
    "div",
    "narrow stack",
    heading(t("report.write"), {
      lead: isAgain ? t("report.again") : t("report.due", { when: momentText(report.deadlineAt) }),
      back: [`reports/${id}`, report.eventTitle],
      actions: downloadButton(t("sheet.blank"), "attendance.xlsx", blank),
    }),
    rejectionNote(report),
    h("div", "card", reportForm),
  );
}
