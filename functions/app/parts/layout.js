// Lists, tables and filters.

import { go, h, here, link, numberText, t } from "../main.js";
import { labelled } from "./form.js";

/** @param {{ path?: string, title: string, lead?: Child, lines?: Child[], end?: Child }} content */
export const row = ({ path, title, lead, lines = [], end }) =>
  h(
    "li",
    "row",
    lead,
    h(
      "div",
      "row-text",
      path ? link(path, "row-title", title) : h("span", "row-title", title),
      lines.map((line) => line && h("p", "muted", line)),
    ),
    end && h("div", "actions", end),
  );

/** @param {Child[]} items */
export const rows = (items) => h("ul", "rows", items);

/** Nothing, if there are no items. @param {string} title @param {Child[]} items */
export const group = (title, items) => items.length > 0 && h("section", "stack", h("h2", "", title), rows(items));

/** Names with their values. One with no value is left out. @param {[Phrase, Child][]} pairs */
export const facts = (pairs) =>
  h(
    "dl",
    "facts",
    pairs.map(
      ([name, value]) =>
        (value || value === 0) &&
        h("div", "", h("dt", "", t(name)), h("dd", "", typeof value === "number" ? numberText(value) : value)),
    ),
  );

/** @param {[Phrase, number | null | undefined][]} pairs */
export const figures = (pairs) =>
  h(
    "dl",
    "figures",
    pairs.map(
      ([name, value]) =>
        typeof value === "number" && h("div", "card", h("dt", "", t(name)), h("dd", "", numberText(value))),
    ),
  );

/** On a phone each line becomes a block, whose cells carry their column's name. @param {string[]} columns @param {Child[][]} lines */
export const table = (columns, lines) =>
  h(
    "table",
    "",
    h(
      "thead",
      "",
      h(
        "tr",
        "",
        columns.map((name) => h("th", { scope: "col" }, name)),
      ),
    ),
    h(
      "tbody",
      "",
      lines.map((cells) =>
        h(
          "tr",
          "",
          cells.map((cell, at) => h("td", { "data-column": columns[at] }, cell)),
        ),
      ),
    ),
  );

/** Its values live in the address. @param {URLSearchParams} query @param {Record<string, Field>} fields */
export function filters(query, fields) {
  const made = Object.entries(fields).map(([name, field]) => labelled(name, { ...field, value: query.get(name) }));
  const element = h(
    "form",
    { class: "filters", role: "search" },
    made.map((field) => field.element),
    h("button", "button", t("apply")),
  );
  element.onsubmit = (event) => {
    event.preventDefault();
    const given = made.map(({ control }) => [control.name, control.value]).filter(([, value]) => value);
    void go(`${here().split("?")[0]}?${new URLSearchParams(given)}`);
  };
  return element;
}

/** The one card of a screen such as the login. @param {Child[]} children */
export const soloCard = (...children) => h("div", "card solo stack", children);

/** A queue is a plain list unless a page of it is asked for. @template T @param {T[] | { content: T[] }} queue */
export const itemsOf = (queue) => (Array.isArray(queue) ? queue : queue.content);
