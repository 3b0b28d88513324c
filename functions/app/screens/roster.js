// Who has a seat at an event.

import { api, apiFile, empty, h, heading, panel, t } from "../main.js";
import { downloadButton } from "../parts/files.js";
import { table } from "../parts/layout.js";

/** @param {Visit} visit */
export default async function rosterScreen({ id }) {
  const path = { eventID: id };
  const [event, people] = await Promise.all([
    api("GET /api/events/{eventID}", { path }),
    api("GET /api/registrations/event/{eventID}/participants", { path }),
  ]);
  const csv = () => apiFile("GET /api/registrations/event/{eventID}/participants.csv", { path });
  return [
    heading(t("roster"), {
      back: [`events/${id}`, event.title],
      actions: downloadButton(t("roster.download"), `roster-${id}.csv`, csv),
    }),
    panel(
      t("seats.taken", { taken: people.length, capacity: event.capacity }),
      people.length
        ? table(
            [t("name"), t("email")],
            people.map(({ name, email }) => [h("b", "", name), email]),
          )
        : empty(t("roster.none")),
    ),
  ];
}
