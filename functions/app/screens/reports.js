// The reports that an admin may read, with those that await review first.

import { api, badge, empty, heading, momentText, t } from "../main.js";
import { group, itemsOf, row } from "../parts/layout.js";

/** @param {Schema["Report"]} report */
const reportRow = ({ eventID, eventTitle, eventType, status, deadlineAt }) =>
  row({
    path: `reports/${eventID}`,
    title: eventTitle,
    lines: [`${t(eventType)} · ${t("report.due", { when: momentText(deadlineAt) })}`],
    end: badge(status),
  });

export default async function reportsScreen() {
  const reports = itemsOf(await api("GET /api/reports"));
  /** @param {Schema["ReportStatus"][]} statuses */
  const having = (...statuses) => reports.filter(({ status }) => statuses.includes(status)).map(reportRow);
  return [
    heading(t("reports")),
    reports.length === 0 && empty(t("reports.none")),
    group(t("reports.toReview"), having("SUBMITTED", "LATE_SUBMITTED")),
    group(t("reports.withOrganizer"), having("NOT_SUBMITTED", "REJECTED")),
    group(t("APPROVED"), having("APPROVED", "CERT_TEMPLATE_PENDING", "CERT_EXPORT_READY")),
  ];
}
