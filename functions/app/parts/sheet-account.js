// How an attendance sheet was read, for its organizer and its reviewer.

import { h, note, t } from "../main.js";
import { figures, table } from "./layout.js";

const MOST_SKIPPED_SHOWN = 200;

/** @param {{ tab?: string | null, row?: number | null }} place */
const placeText = ({ tab, row }) => [tab, row && t("sheet.row", { n: row })].filter(Boolean).join(", ");

/** @param {Schema["SheetAccount"]} account */
export function sheetAccount({ counts, warnings, skippedRows }) {
  const skipped = skippedRows.slice(0, MOST_SKIPPED_SHOWN).map((row) => [placeText(row), row.text, row.message]);
  return [
    figures([
      ["attended", counts.attendees],
      ["certificates.earned", counts.certificates],
      ["sheet.skipped", counts.skipped],
    ]),
    warnings.length > 0 &&
      note(
        "warn",
        warnings.map((warning) => h("p", "", [placeText(warning), warning.message].filter(Boolean).join(": "))),
      ),
    skipped.length > 0 &&
      h(
        "details",
        "",
        h("summary", "", t("sheet.skipped.shown", { n: skipped.length })),
        table([t("sheet.where"), t("sheet.text"), t("reason")], skipped),
      ),
  ];
}
