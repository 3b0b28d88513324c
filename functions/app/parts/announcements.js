// What an event's organizers have told those who are coming.

import { action, api, h, momentText, panel, refresh, t } from "../main.js";
import { ask } from "./dialog.js";

/** @param {Schema["Announcement"]} announcement */
const announcementLine = ({ subject, body, sentAt }) =>
  h("article", "", h("b", "", subject), h("p", "muted", momentText(sentAt)), h("p", "prose", body));

/** @param {number} eventID */
const write = (eventID) =>
  ask(t("announce"), {
    words: t("announce.lead"),
    fields: {
      subject: { label: "announce.subject", required: true },
      body: { label: "announce.body", type: "textarea", required: true },
      includeWaitlist: { label: "announce.waitlist", type: "checkbox" },
    },
    button: t("send"),
    submit: (values) =>
      api("POST /api/announcements/event/{eventID}", {
        path: { eventID },
        body: { ...values, includeWaitlist: values.includeWaitlist !== "" },
      }),
  });

/** @param {number} eventID @param {boolean} mayWrite */
export async function announcementsPanel(eventID, mayWrite) {
  const announcements = await api("GET /api/announcements/event/{eventID}", { path: { eventID } });
  const button =
    mayWrite &&
    h(
      "div",
      "actions",
      action(t("announce"), async () => (await write(eventID)) && refresh()),
    );
  return (
    (mayWrite || announcements.length > 0) && panel(t("announcements"), announcements.map(announcementLine), button)
  );
}
