// One event: what it is, a seat at it, and the way to its tools for those who run it.

import { api, apiLink, badge, bar, coverOf, detail, h, icon, isStaff, link, panel, slotText, t } from "../main.js";
import { placeInLine, seatControls } from "../parts/seat.js";
import { shareButton } from "../parts/share.js";

/** @param {Schema["Event"]} event */
const isRunByMe = (event) => event.isOwner || event.teamRole === "CO_ORGANIZER";

/** @param {Schema["Event"]} event */
async function tools(event) {
  const [{ eventID, status }, isMine] = [event, isRunByMe(event)];
  const links = [
    (isMine || event.teamRole) && status !== "CANCELLED" && link(`door/${eventID}`, "button", icon("scan"), t("door")),
    (isMine || isStaff()) && link(`events/${eventID}/roster`, "button", icon("ticket"), t("roster")),
    isMine && link(`events/${eventID}/team`, "button", icon("people"), t("team")),
    isMine &&
      ["UPCOMING", "ONGOING"].includes(status) &&
      link(`events/${eventID}/change`, "button", icon("calendar"), t("change.ask")),
    isMine && status === "COMPLETED" && link(`reports/${eventID}`, "button", icon("file"), t("report")),
    isStaff() && (await import("../parts/oversight.js")).oversightButtons(event),
  ].filter(Boolean);
  return links.length > 0 && h("section", "card stack tight", h("h2", "", t("event.manage")), links);
}

/** @param {Schema["Event"]} event @param {boolean} isWaiting */
async function announcements(event, isWaiting) {
  if (!(isRunByMe(event) || isStaff() || event.isRegistered || isWaiting)) return null;
  return (await import("../parts/announcements.js")).announcementsPanel(event.eventID, isRunByMe(event));
}

/** @param {Schema["Event"]} event */
function particulars(event) {
  const calendar = { class: "button", href: apiLink(`/api/calendar/event/${event.eventID}`), download: "event.ics" };
  return h(
    "section",
    "card stack",
    detail("clock", slotText(event)),
    detail("pin", event.venue),
    !!event.creditHours && detail("check", t("credit", { n: event.creditHours })),
    h("div", "actions", h("a", calendar, icon("calendar"), t("calendar.add")), shareButton(event.title, location.href)),
  );
}

/** @param {Visit} visit */
export default async function eventScreen({ id }) {
  const event = await api("GET /api/events/{eventID}", { path: { eventID: id } });
  const position = await placeInLine(event);
  const [seat, manage, news] = await Promise.all([
    seatControls(event, position),
    tools(event),
    announcements(event, !!position),
  ]);
  const { capacity, currentRegistrations: taken, waitlistCount } = event;
  const host = [event.organizationName ?? event.organizerName, t(event.organizationType)].filter(Boolean).join(" · ");
  const waiting = waitlistCount > 0 && ` · ${t("waitlist.count", { n: waitlistCount })}`;
  return [
    link("events", "back", icon("back"), t("events")),
    h("div", `banner ${coverOf(id)}`, badge(event.status), h("h1", { tabindex: -1 }, event.title), h("p", "", host)),
    h(
      "div",
      "columns",
      particulars(event),
      h(
        "div",
        "stack side",
        panel(t("seats"), h("p", "muted", t("seats.taken", { taken, capacity }), waiting), bar(taken, capacity), seat),
        manage,
      ),
      h("div", "stack", event.description && panel(t("event.about"), h("p", "prose", event.description)), news),
    ),
  ];
}
