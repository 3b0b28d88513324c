// The campus in figures and charts.

import { api, bar, empty, h, heading, link, momentText, numberText, panel, t, wallText } from "../main.js";
import { figures } from "../parts/layout.js";

const MOST_BARS = 8;
const MOST_MONTHS = 6;

/** @param {Schema["Event"][]} events */
function fullestEvents(events) {
  const share = (/** @type {Schema["Event"]} */ event) => event.currentRegistrations / event.capacity;
  const fullest = events.filter(({ status }) => status !== "COMPLETED").sort((one, other) => share(other) - share(one));
  const bars = fullest
    .slice(0, MOST_BARS)
    .map(({ eventID, title, currentRegistrations: taken, capacity }) =>
      h(
        "li",
        "",
        link(`events/${eventID}`, "", title),
        h("span", "muted", `${numberText(taken)} / ${numberText(capacity)}`),
        bar(taken, capacity),
      ),
    );
  return bars.length ? h("ul", "bars", bars) : empty(t("events.none"));
}

/** @param {Schema["Event"][]} events */
function seatsByMonth(events) {
  /** @type {Map<string, number>} */
  const seats = new Map();
  for (const { eventDate, currentRegistrations } of events) {
    const month = `${eventDate.slice(0, 7)}-01`;
    seats.set(month, (seats.get(month) ?? 0) + currentRegistrations);
  }
  const months = [...seats].sort().slice(-MOST_MONTHS);
  const most = Math.max(1, ...months.map(([, count]) => count));
  const columns = months.map(([month, count]) => {
    const column = h("i");
    column.style.setProperty("--share", String(count / most));
    return h(
      "li",
      "",
      h("b", "", numberText(count)),
      column,
      h("span", "muted", wallText(month, { month: "short", year: "numeric" })),
    );
  });
  return columns.length ? h("ul", "chart", columns) : empty(t("events.none"));
}

/** @param {Schema["Activity"]} activity */
const activityLine = ({ action, actorName, timestamp }) =>
  h("div", "", h("code", "", action), h("p", "muted", `${actorName} · ${momentText(timestamp)}`));

export default async function dashboardScreen() {
  const stats = await api("GET /api/dashboard/stats-v2");
  const activity = stats.recentActivity?.slice(0, 4) ?? [];
  return [
    heading(t("dashboard")),
    figures([
      ["stats.proposals", stats.pendingProposalsCount],
      ["stats.changes", stats.pendingUpdatesCount],
      ["stats.reports", stats.pendingReportsCount],
      ["stats.events", stats.activeEventsCount],
      ["stats.week", stats.weeklyRegistrationCount],
      ["stats.students", stats.totalStudents],
    ]),
    h(
      "div",
      "columns even",
      panel(t("stats.fullest"), fullestEvents(stats.activeEvents)),
      h(
        "div",
        "stack",
        panel(t("stats.byMonth"), seatsByMonth(stats.activeEvents)),
        activity.length > 0 && panel(t("stats.activity"), activity.map(activityLine)),
      ),
    ),
  ];
}
