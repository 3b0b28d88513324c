// An organizer's events, proposals and change requests.

import { api, badge, dateTile, empty, heading, icon, link, momentText, slotText, t } from "../main.js";
import { group, row } from "../parts/layout.js";
import { slotOf } from "../parts/plan.js";
import { doorDuties } from "../parts/door-duty.js";

/** @param {Schema["Event"]} event @param {Child} end */
const eventRow = (event, end) =>
  row({
    path: `events/${event.eventID}`,
    title: event.title,
    lead: dateTile(event.eventID, event.eventDate),
    lines: [slotText(event), t("seats.taken", { taken: event.currentRegistrations, capacity: event.capacity })],
    end,
  });

/** @param {Schema["Event"]} event */
const openEventRow = (event) =>
  eventRow(event, [
    link(`events/${event.eventID}/roster`, "button small", icon("people"), t("roster")),
    link(`door/${event.eventID}`, "button small", icon("scan"), t("door")),
  ]);

/** @param {Schema["Proposal"]} proposal */
const proposalRow = (proposal) =>
  row({
    path: `proposals/${proposal.proposalID}`,
    title: proposal.title,
    lines: [slotText(slotOf(proposal))],
    end: badge(proposal.status),
  });

/** @param {Schema["UpdateRequest"]} change */
const changeRow = (change) =>
  row({
    path: `changes/${change.requestID}`,
    title: change.eventTitle,
    lines: [momentText(change.submittedAt)],
    end: badge(change.status),
  });

export default async function organizeScreen() {
  const [duties, ...lists] = await Promise.all([
    doorDuties(),
    api("GET /api/events/managed"),
    api("GET /api/events/managed/completed"),
    api("GET /api/proposals"),
    api("GET /api/updates/mine"),
  ]);
  const [open, completed, proposals, changes] = lists;
  return [
    heading(t("organize"), { actions: link("propose", "button primary", icon("plus"), t("propose")) }),
    duties,
    lists.flat().length === 0 && empty(t("organize.none")),
    group(t("UPCOMING"), open.map(openEventRow)),
    group(t("proposals"), proposals.filter(({ status }) => status !== "APPROVED").map(proposalRow)),
    group(t("changes"), changes.map(changeRow)),
    group(
      t("past"),
      completed.map((event) =>
        eventRow(event, link(`reports/${event.eventID}`, "button small", icon("file"), t("report"))),
      ),
    ),
  ];
}
