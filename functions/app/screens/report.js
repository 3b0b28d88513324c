// One event's report, for its organizer and for the admins who review it.

import {
  action,
  api,
  apiFile,
  badge,
  department,
  fill,
  h,
  hasRole,
  heading,
  icon,
  link,
  momentText,
  note,
  panel,
  refresh,
  t,
} from "../main.js";
import { ask } from "../parts/dialog.js";
import { downloadButton, save, storedFile, storedName } from "../parts/files.js";
import { facts, figures, table } from "../parts/layout.js";
import { decisionButtons, rejectionNote } from "../parts/review.js";
import { filePicker } from "../parts/uploads.js";
import { sheetAccount } from "../parts/sheet-account.js";

/** @param {Schema["Photo"]} photo @param {AbortSignal} signal */
function photoButton({ fileID, orderIndex }, signal) {
  const name = t("photo", { n: orderIndex + 1 });
  const button = action(name, async () => save(await storedFile(fileID), storedName(fileID)), "photo");
  const show = async () => {
    const image = h("img", { src: URL.createObjectURL(await (await storedFile(fileID)).blob()), alt: name });
    signal.addEventListener("abort", () => URL.revokeObjectURL(image.src));
    await image.decode();
    fill(button, image);
  };
  // One that this browser cannot show, such as a HEIC, stays a button that downloads it.
  show().catch(() => {});
  return button;
}

/** @param {number} reportID */
async function uploadTemplate(reportID) {
  const file = filePicker({ label: "template" });
  const submit = async () =>
    api("POST /api/reports/{reportID}/upload-cert-template", {
      path: { reportID },
      form: { uploadIDs: (await file.ids())[0] },
    });
  if (await ask(t("template.upload"), { fields: {}, extra: file.element, button: t("save"), submit })) await refresh();
}

/** @param {Schema["Report"]} report */
function actionsOn({ reportID, eventTitle, eventType, status, certTemplateFileID: template }) {
  const path = { reportID };
  const isApproved = status === "APPROVED" || status.startsWith("CERT_");
  const templateButton = template && downloadButton(t("template"), storedName(template), () => storedFile(template));
  if (hasRole("ORGANIZER")) {
    const certificates = () => apiFile("GET /api/reports/{reportID}/certificates.csv", { path });
    if (isApproved)
      return [templateButton, downloadButton(t("certificates"), `certificates-${reportID}.csv`, certificates)];
    const words = status === "REJECTED" ? t("resubmit") : status === "NOT_SUBMITTED" && t("report.write");
    return words && link(`reports/${reportID}/edit`, "button primary", words);
  }
  if (isApproved) return [templateButton, action(t("template.upload"), () => uploadTemplate(reportID))];
  return (
    ["SUBMITTED", "LATE_SUBMITTED"].includes(status) &&
    department() === eventType &&
    decisionButtons({
      title: eventTitle,
      fields: {},
      approve: () => api("POST /api/reports/{reportID}/approve", { path }),
      reject: (reason) => api("POST /api/reports/{reportID}/reject", { path, query: { reason } }),
      then: "reports",
    })
  );
}

/** @param {string | null | undefined} url */
const outsideLink = (url) =>
  url && (/^https?:\/\//i.test(url) ? h("a", { href: url, target: "_blank", rel: "noreferrer" }, url) : url);

/** @param {Schema["Report"]} report */
function particulars(report) {
  const feedback = report.feedbackFileID;
  return panel(
    t("report"),
    facts([
      ["deadline", momentText(report.deadlineAt)],
      ["SUBMITTED", report.submittedAt && momentText(report.submittedAt)],
      ["submitterName", report.submitterName],
      ["submitterRole", report.submitterRole],
      ["attendeeCount", report.attendeeCount],
      ["organizerCount", report.organizerCount],
      ["feedbackCount", report.feedbackCount],
      ["budget", report.totalBudget],
      ["link.article", outsideLink(report.iuyouthArticleURL)],
      ["link.social", outsideLink(report.socialMediaURL)],
      ["link.drive", outsideLink(report.driveLink)],
    ]),
    feedback &&
      h(
        "div",
        "actions",
        action([icon("download"), t("feedbackFile")], async () =>
          save(await storedFile(feedback), storedName(feedback)),
        ),
      ),
  );
}

/** @param {Visit} visit */
export default async function reportScreen({ id, signal }) {
  const report = await api("GET /api/reports/{eventID}", { path: { eventID: id } });
  const walkIns = report.walkInAttendees.map(({ fullName, studentID, className }) => [fullName, studentID, className]);
  return [
    heading(report.eventTitle, {
      lead: badge(report.status),
      back: hasRole("ORGANIZER") ? ["organize", t("organize")] : ["reports", t("reports")],
      actions: actionsOn(report),
    }),
    rejectionNote(report),
    report.status !== "REJECTED" &&
      report.previousRejectionReason &&
      note("info", t("report.earlier", { reason: report.previousRejectionReason })),
    report.submittedAt &&
      figures([
        ["attended", report.attendeeCountTotal],
        ["walkIns", walkIns.length],
        ["certificates.earned", report.certEligibleCount],
      ]),
    particulars(report),
    report.photos.length > 0 &&
      panel(
        t("photos"),
        h(
          "div",
          "photos",
          report.photos.map((photo) => photoButton(photo, signal)),
        ),
      ),
    report.attendanceAccount && panel(t("sheet"), sheetAccount(report.attendanceAccount)),
    walkIns.length > 0 && panel(t("walkIns"), table([t("name"), t("studentID"), t("class")], walkIns)),
  ];
}
