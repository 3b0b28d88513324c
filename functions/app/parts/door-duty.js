// The events at whose door the reader helps.

import { api, dateTile, icon, link, slotText, t } from "../main.js";
import { group, row } from "./layout.js";

/** @param {Schema["Event"]} event */
const dutyRow = (event) =>
  row({
    path: `events/${event.eventID}`,
    title: event.title,
    lead: dateTile(event.eventID, event.eventDate),
    lines: [slotText(event), event.venue],
    end: link(`door/${event.eventID}`, "button", icon("scan"), t("door")),
  });

export async function doorDuties() {
  const teams = await api("GET /api/teams/me");
  const duties = teams.filter(
    ({ teamRole, status }) => teamRole === "DOOR" && ["UPCOMING", "ONGOING"].includes(status),
  );
  return group(t("door.duties"), duties.map(dutyRow));
}
