// A student's record of hours.

import { action, api, empty, h, heading, momentText, numberText, t, wallText } from "../main.js";
import { facts, table } from "../parts/layout.js";
import { shareButton } from "../parts/share.js";

export default async function transcriptScreen() {
  const { studentName, studentID, totalHours, issuedAt, events, verificationUrl } = await api("GET /api/transcript");
  const lines = events.map((event) => [
    h("b", "", event.title),
    wallText(event.eventDate, { dateStyle: "medium" }),
    event.organizerName,
    numberText(event.hours),
  ]);
  return [
    heading(t("transcript"), {
      lead: t("transcript.lead"),
      actions: [action(t("print"), () => print()), shareButton(t("transcript"), verificationUrl)],
    }),
    h(
      "section",
      "card stack",
      facts([
        ["name", studentName],
        ["studentID", studentID],
        ["hours.total", totalHours],
        ["issued", momentText(issuedAt)],
      ]),
      lines.length ? table([t("event"), t("date"), t("ORGANIZER"), t("hours")], lines) : empty(t("transcript.none")),
      h("p", "muted", t("transcript.verify"), " ", h("a", { href: verificationUrl }, verificationUrl)),
    ),
  ];
}
