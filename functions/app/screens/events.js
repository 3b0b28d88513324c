// What is on. It imports only the core, because it is the first thing that most people load.

import {
  ORGANIZATIONS,
  api,
  apiLink,
  badge,
  bar,
  dateTile,
  dayText,
  detail,
  empty,
  fill,
  h,
  heading,
  icon,
  link,
  messageOf,
  note,
  oneOf,
  pageIn,
  pager,
  t,
  timeText,
} from "../main.js";

const PAGE_SIZE = 12;
const TYPING_PAUSE_MS = 300;

/** @param {Schema["Event"]} event */
function eventCard(event) {
  const left = event.capacity - event.currentRegistrations;
  const isOpen = event.status === "UPCOMING";
  const state = !isOpen ? badge(event.status) : event.isRegistered ? badge("registered") : left <= 0 && badge("full");
  return h(
    "li",
    "card event",
    dateTile(event.eventID, event.eventDate),
    h(
      "div",
      "event-text",
      h("h2", "", link(`events/${event.eventID}`, "", event.title)),
      detail("clock", `${dayText(event.eventDate)} · ${timeText(event.startTime)}`),
      detail("pin", event.venue),
      h(
        "div",
        "event-seats",
        state || [h("span", "muted", t("seats.left", { n: left })), bar(event.currentRegistrations, event.capacity)],
      ),
    ),
  );
}

/** @param {URLSearchParams} query */
const fetchEvents = (query) =>
  api("GET /api/events", {
    query: {
      page: pageIn(query),
      size: PAGE_SIZE,
      search: query.get("search") ?? undefined,
      from: query.get("from") ?? undefined,
      to: query.get("to") ?? undefined,
      organizationType: oneOf(ORGANIZATIONS, query.get("by")),
    },
  });

/** @param {URLSearchParams} query */
function searchForm(query) {
  /** @param {string} name @param {string} type @param {Attributes} more */
  const input = (name, type, more = {}) => h("input", { name, type, value: query.get(name), ...more });
  const hosts = ORGANIZATIONS.map((value) => h("option", { value, selected: value === query.get("by") }, t(value)));
  return h(
    "form",
    { class: "search", role: "search" },
    input("search", "search", { placeholder: t("events.search"), "aria-label": t("events.search"), maxlength: 255 }),
    h(
      "details",
      { open: ["by", "from", "to"].some((name) => query.has(name)) },
      h("summary", "button", t("filters")),
      h(
        "div",
        "filters",
        h(
          "label",
          "field",
          t("organization"),
          h("select", { name: "by" }, h("option", { value: "" }, t("any")), hosts),
        ),
        h("label", "field", t("from"), input("from", "date")),
        h("label", "field", t("to"), input("to", "date")),
      ),
    ),
  );
}

/** @param {Visit} visit */
export default async function eventsScreen({ query, signal }) {
  const [search, results, count] = [searchForm(query), h("div", "stack"), h("p", { role: "status", class: "muted" })];
  /** @param {Schema["Page_Event"]} page */
  const show = (page) => {
    count.textContent = t("events.count", { n: page.totalElements });
    const nothing = empty(t(location.search ? "events.noMatch" : "events.none"));
    fill(results, page.empty ? nothing : h("ul", "events", page.content.map(eventCard)), pager(page));
  };
  show(await fetchEvents(query));

  let timer = 0;
  const lookUp = async () => {
    if (signal.aborted) return;
    const given = [...new FormData(search)].map(([name, value]) => [name, String(value)]).filter(([, value]) => value);
    const [wanted, turn] = [new URLSearchParams(given), timer];
    history.replaceState(null, "", given.length ? `?${wanted}` : location.pathname);
    try {
      const page = await fetchEvents(wanted);
      if (turn === timer) show(page);
    } catch (error) {
      if (turn === timer) fill(results, note("bad", messageOf(error)));
    }
  };
  search.oninput = search.onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    clearTimeout(timer);
    timer = setTimeout(lookUp, event.type === "submit" ? 0 : TYPING_PAUSE_MS);
  };
  const feed = h(
    "a",
    { class: "button quiet wide-only", href: apiLink("/api/calendar/events.ics") },
    icon("calendar"),
    t("calendar.all"),
  );
  return [heading(t("events.title"), { lead: t("events.lead"), actions: feed }), search, count, results];
}
