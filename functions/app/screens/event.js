// One event: what it is, a seat at it, and the way to its tools for those who run it.

import { api, apiLink, badge, bar, coverOf, detail, h, icon, isStaff, link, panel, slotText, t } from "../main.js";
import { seatControls } from "../parts/seat.js";
import { shareButton } from "../parts/share.js";

/** @param {Schema["Event"]} event */
function tools({ eventID, status, isOwner }) {
  const isOpen = status === "UPCOMING" || status === "ONGOING";
  const links = [
    (isOwner || isStaff()) && link(`events/${eventID}/roster`, "button", icon("people"), t("roster")),
    isOwner && status !== "CANCELLED" && link(`door/${eventID}`, "button", icon("scan"), t("door")),
    isOwner && isOpen && link(`events/${eventID}/change`, "button", t("change.ask")),
    isOwner && status === "COMPLETED" && link(`reports/${eventID}`, "button", icon("file"), t("report")),
  ].filter(Boolean);
  return links.length > 0 && panel(t("event.manage"), links);
}

/** @param {Visit} visit */
export default async function eventScreen({ id }) {
  const event = await api("GET /api/events/{eventID}", { path: { eventID: id } });
  const { title, capacity, currentRegistrations: taken, waitlistCount } = event;
  const host = [event.organizationName ?? event.organizerName, t(event.organizationType)].filter(Boolean).join(" · ");
  const waiting = waitlistCount > 0 && ` · ${t("waitlist.count", { n: waitlistCount })}`;
  return [
    link("events", "back", icon("back"), t("events")),
    h("div", `banner ${coverOf(id)}`, badge(event.status), h("h1", { tabindex: -1 }, title), h("p", "", host)),
    h(
      "div",
      "columns",
      h(
        "div",
        "stack",
        h(
          "section",
          "card stack",
          detail("clock", slotText(event)),
          detail("pin", event.venue),
          h(
            "div",
            "actions",
            h(
              "a",
              { class: "button", href: apiLink(`/api/calendar/event/${id}`), download: `event-${id}.ics` },
              icon("calendar"),
              t("calendar.add"),
            ),
            shareButton(title, location.href),
          ),
        ),
        event.description && panel(t("event.about"), h("p", "prose", event.description)),
      ),
      h(
        "div",
        "stack",
        panel(
          t("seats"),
          h("p", "muted", t("seats.taken", { taken, capacity }), waiting),
          bar(taken, capacity),
          await seatControls(event),
        ),
        tools(event),
      ),
    ),
  ];
}
