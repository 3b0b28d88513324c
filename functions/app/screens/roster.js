// Who has a seat at an event.

import { action, api, apiFile, empty, heading, refresh, t } from "../main.js";
import { askFirst } from "../parts/dialog.js";
import { downloadButton } from "../parts/files.js";
import { row, rows } from "../parts/layout.js";

/** @param {Schema["Participant"]} participant @param {boolean} isRemovable */
function participantRow({ name, email, studentID, registrationID }, isRemovable) {
  const remove = () =>
    askFirst(t("remove"), t("roster.warning", { name }), () =>
      api("DELETE /api/registrations/{registrationID}", { path: { registrationID } }),
    );
  const end = isRemovable && action(t("remove"), async () => (await remove()) && refresh(), "small");
  return row({ title: name, lines: [[studentID, email].filter(Boolean).join(" · ")], end });
}

/** @param {Visit} visit */
export default async function rosterScreen({ id }) {
  const path = { eventID: id };
  const [event, people] = await Promise.all([
    api("GET /api/events/{eventID}", { path }),
    api("GET /api/registrations/event/{eventID}/participants", { path }),
  ]);
  const csv = () => apiFile("GET /api/registrations/event/{eventID}/participants.csv", { path });
  const isOpen = event.status === "UPCOMING" || event.status === "ONGOING";
  return [
    heading(t("roster"), {
      lead: t("seats.taken", { taken: event.currentRegistrations, capacity: event.capacity }),
      back: [`events/${id}`, event.title],
      actions: downloadButton(t("roster.download"), `roster-${id}.csv`, csv),
    }),
    people.length ? rows(people.map((person) => participantRow(person, isOpen))) : empty(t("roster.none")),
  ];
}
