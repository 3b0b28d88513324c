// What awaits an admin's decision.

import { api, badge, empty, heading, momentText, t } from "../main.js";
import { itemsOf, row, rows } from "../parts/layout.js";

/** @param {Schema["QueueItem"]} item */
const queueRow = ({ id, title, reviewType, submittedAt }) =>
  row({
    path: `${reviewType === "NEW_PROPOSAL" ? "proposals" : "changes"}/${id}`,
    title,
    lines: [momentText(submittedAt)],
    end: badge(reviewType),
  });

export default async function queueScreen() {
  const queue = itemsOf(await api("GET /api/admin/queue"));
  return [
    heading(t("queue"), { lead: t("queue.lead") }),
    queue.length ? rows(queue.map(queueRow)) : empty(t("queue.none")),
  ];
}
