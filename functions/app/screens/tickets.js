// A student's seats and places in line.

import { api, badge, campusNow, dateTile, dayText, empty, heading, icon, link, slotText, t } from "../main.js";
import { group, row } from "../parts/layout.js";
import { leaveWaitlistButton } from "../parts/seat.js";
import { doorDuties } from "../parts/door-duty.js";

/** @param {Schema["Registration"]} seat @param {Child} end */
const seatRow = (seat, end) =>
  row({
    path: `events/${seat.eventID}`,
    title: seat.eventTitle,
    lead: dateTile(seat.eventID, seat.eventDate),
    lines: [slotText(seat), seat.venue],
    end,
  });

/** @param {Schema["Wait"]} wait */
const waitRow = ({ eventID, eventTitle, eventDate, venue, position }) =>
  row({
    path: `events/${eventID}`,
    title: eventTitle,
    lead: dateTile(eventID, eventDate),
    lines: [`${dayText(eventDate)} · ${venue}`, position && t("waitlist.place", { n: position })],
    end: leaveWaitlistButton(eventID),
  });

export default async function ticketsScreen() {
  const [seats, waits, now, duties] = await Promise.all([
    api("GET /api/registrations/me"),
    api("GET /api/waitlist/me"),
    campusNow(),
    doorDuties(),
  ]);
  seats.sort((one, other) => (one.eventDate + one.startTime).localeCompare(other.eventDate + other.startTime));
  const coming = seats.filter(
    (seat) => seat.status === "CONFIRMED" && `${seat.endDate ?? seat.eventDate}T${seat.endTime}` > now,
  );
  const past = seats.filter((seat) => !coming.includes(seat)).reverse();
  return [
    heading(t("tickets")),
    duties,
    seats.length + waits.length === 0 && empty(t("tickets.none"), link("events", "button primary", t("events.browse"))),
    group(
      t("UPCOMING"),
      coming.map((seat) =>
        seatRow(seat, link(`tickets/${seat.eventID}`, "button primary", icon("ticket"), t("ticket.show"))),
      ),
    ),
    group(t("waitlist"), waits.map(waitRow)),
    group(
      t("past"),
      past.map((seat) => seatRow(seat, badge(seat.status === "CANCELLED" ? "CANCELLED" : "COMPLETED"))),
    ),
  ];
}
