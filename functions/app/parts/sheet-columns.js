// Choosing which tabs, columns and rows of an attendance sheet are read.

import { h, t } from "../main.js";
import { ask } from "./dialog.js";
import { labelled } from "./form.js";

/** @type {Schema["SheetField"][]} */
const USES = ["studentID", "name", "faculty", "role", "note", "attended", "absent", "certificate"];

/** @param {Schema["SheetColumn"]} column @param {Schema["SheetFields"] | undefined} known */
function columnChoice({ letter, header, samples }, known) {
  const uses = USES.filter((use) => [known?.[use]].flat().includes(letter));
  const options = /** @type {[string, string][]} */ ([
    ["", t("column.ignored")],
    ...USES.map((use) => [use, t(`column.${use}`)]),
  ]);
  // One column can mark both attendance and the certificate.
  options.push(["attended certificate", t("column.both")]);
  const field = labelled(`column-${letter}`, {
    label: "column",
    name: [letter, header].filter(Boolean).join(": "),
    value: uses.join(" "),
    options,
    hint: samples.join(", "),
    half: true,
  });
  return { letter, ...field };
}

/** @param {Schema["SheetTab"]} tab @param {Schema["SheetTabLayout"][]} used its lists in the layout so far */
function tabChoice(tab, used) {
  const [first, ...others] = used.length ? used : tab.suggested;
  const isRead = labelled("read", {
    label: "sheet.read",
    name: tab.name && t("sheet.readTab", { name: tab.name }),
    type: "checkbox",
    value: used.length || !tab.name ? "on" : "",
  });
  const headerRow = labelled("header", {
    label: "sheet.headerRow",
    type: "number",
    value: first?.headerRow ?? tab.headerRow,
    half: true,
    attributes: { min: 0 },
  });
  const skipRows = labelled("skip", {
    label: "sheet.skipRows",
    value: first?.skipRows?.join(", "),
    half: true,
    attributes: { pattern: "[0-9, ]*" },
  });
  const columns = tab.columns.map((column) => columnChoice(column, first?.columns));

  /** @returns {Schema["SheetTabLayout"][]} */
  const lists = () => {
    if (!isRead.control.matches(":checked")) return [];
    /** @param {Schema["SheetField"]} use */
    const lettersOf = (use) =>
      columns.filter(({ control }) => control.value.split(" ").includes(use)).map(({ letter }) => letter);
    const [[studentID], name] = [lettersOf("studentID"), lettersOf("name")];
    if (!studentID || name.length === 0) throw new Error(t("sheet.needsColumns"));
    // The earlier order of a name's parts is kept, since it need not be that of the columns.
    const order = first?.columns.name ?? [];
    const chosen = {
      studentID,
      name: name.every((letter) => order.includes(letter)) ? order.filter((letter) => name.includes(letter)) : name,
      faculty: lettersOf("faculty")[0],
      role: lettersOf("role")[0],
      note: lettersOf("note")[0],
      attended: lettersOf("attended"),
      absent: lettersOf("absent")[0],
      certificate: lettersOf("certificate")[0],
    };
    const skipped = skipRows.control.value.match(/\d+/g)?.map(Number) ?? [];
    return [
      { ...first, name: tab.name, headerRow: Number(headerRow.control.value), columns: chosen, skipRows: skipped },
      ...others,
    ];
  };
  return {
    element: h(
      "div",
      "form tab",
      [isRead, headerRow, skipRows, ...columns].map((field) => field.element),
    ),
    lists,
  };
}

/** @param {Schema["SheetAccount"]} account @param {(layout: Schema["SheetLayout"]) => Promise<unknown>} apply */
export function chooseColumns({ tabs, layout }, apply) {
  const filled = tabs.filter((tab) => tab.columns.length > 0);
  const choices = filled.map((tab) =>
    tabChoice(tab, layout?.tabs.filter(({ name }) => (name ?? null) === (tab.name ?? null)) ?? []),
  );
  return ask(t("sheet.choose"), {
    fields: {},
    extra: choices.map(({ element }) => element),
    button: t("apply"),
    submit: () => apply({ tabs: choices.flatMap(({ lists }) => lists()) }),
  });
}
