// Choosing an attendance sheet, and seeing how it will be read before the report goes in.

import { action, api, fill, h, messageOf, note, t } from "../main.js";
import { table } from "./layout.js";
import { sheetAccount } from "./sheet-account.js";
import { chooseColumns } from "./sheet-columns.js";
import { filePicker } from "./uploads.js";

/** @param {number} eventID */
export function sheetPicker(eventID) {
  const shown = h("div", "stack problems");
  /** Only what a person chose is sent, since a layout overrules the reader's doubts. @type {Schema["SheetLayout"] | undefined} */
  let attendanceLayout;

  /** @param {Schema["SheetLayout"]} [layout] */
  const preview = async (layout) => {
    const [attendanceExcelUploadID] = await file.ids();
    if (!attendanceExcelUploadID) return fill(shown);
    const form = { attendanceExcelUploadID, attendanceLayout: layout };
    const reading = await api("POST /api/reports/{eventID}/attendance-preview", { path: { eventID }, form });
    if (attendanceExcelUploadID !== (await file.ids())[0]) return;
    attendanceLayout = layout;
    const rows = reading.rows.map((row) => [row.studentID, row.fullName, t(row.certificate ? "yes" : "no")]);
    fill(
      shown,
      reading.refusal &&
        h("div", { role: "alert" }, note("bad", h("b", "", t("sheet.refused")), h("p", "", reading.refusal))),
      reading.layout && sheetAccount(reading),
      rows.length > 0 &&
        h(
          "details",
          { open: true },
          h("summary", "", t("sheet.first")),
          table([t("studentID"), t("name"), t("column.certificate")], rows),
        ),
      reading.tabs.length > 0 &&
        h(
          "div",
          "actions",
          action(t("sheet.choose"), () => chooseColumns(reading, preview)),
        ),
    );
  };
  const onChange = () => {
    attendanceLayout = undefined;
    fill(shown, h("p", "muted", t("loading")));
    preview().catch((error) => fill(shown, note("bad", messageOf(error))));
  };
  const file = filePicker({ label: "sheet", hint: t("sheet.hint"), onChange });
  return {
    element: [file.element, shown],
    parts: async () => ({ attendanceExcelUploadID: (await file.ids())[0], attendanceLayout }),
  };
}
