// The pieces that most screens are made of.

/** @import { IconName } from "./icons.js" */
import { messageOf } from "./api.js";
import { wallText } from "./clock.js";
import { h } from "./dom.js";
import { icon } from "./icons.js";
import { appLink } from "./place.js";
import { t } from "./text.js";
import { toast } from "./toast.js";

const COVER_COLOURS = 6;

/** @param {string} path @param {string} classes @param {Child[]} children */
export const link = (path, classes, ...children) => h("a", { href: appLink(path), class: classes }, children);

/**
 * Runs `work` unless the button is at it already. It is not disabled meanwhile, because that would drop the focus.
 * @param {HTMLElement} button
 * @param {() => unknown} work
 */
export async function whileBusy(button, work) {
  if (button.ariaDisabled === "true") return;
  button.ariaDisabled = "true";
  try {
    await work();
  } finally {
    button.ariaDisabled = null;
  }
}

/** @param {Child} label @param {() => unknown} work @param {string} classes */
export function action(label, work, classes = "") {
  const button = h("button", { type: "button", class: `button ${classes}` }, label);
  button.onclick = () => whileBusy(button, work).catch((error) => toast(messageOf(error), "bad"));
  return button;
}

/** @param {string} title @param {{ lead?: Child, back?: [path: string, words: string], actions?: Child }} more */
export const heading = (title, { lead, back, actions } = {}) =>
  h(
    "div",
    "heading",
    h(
      "div",
      "",
      back && link(back[0], "back", icon("back"), back[1]),
      h("h1", { tabindex: -1 }, title),
      lead && h("p", "lead", lead),
    ),
    actions && h("div", "actions", actions),
  );

/** @param {string} title @param {Child[]} children */
export const panel = (title, ...children) => h("section", "card stack", h("h2", "", title), children);

/** @param {string} words @param {Child} [next] */
export const empty = (words, next) => h("div", "empty", icon("inbox"), h("p", "", words), next);

/** @param {"good" | "warn" | "bad" | "info"} tone @param {Child[]} children */
export const note = (tone, ...children) =>
  h(
    "div",
    `note ${tone}`,
    icon(tone === "good" ? "check" : tone === "info" ? "clock" : "alert"),
    h("div", "", children),
  );

/** @type {[RegExp, string][]} */
const BADGE_TONES = [
  [/^(APPROVED|CONFIRMED|ACTIVE|ONGOING|CERT_|registered)/, "good"],
  [/^(REJECTED|CANCELLED|SUSPENDED)/, "bad"],
  [/^(PENDING|WAITING|LATE|NOT_|SUBMITTED|full)/, "warn"],
];

/** @param {Phrase} status */
export const badge = (status) =>
  h("span", `badge ${BADGE_TONES.find(([statuses]) => statuses.test(status))?.[1] ?? ""}`, t(status));

/** @param {IconName} name @param {Child[]} children */
export const detail = (name, ...children) => h("p", "detail", icon(name), h("span", "", children));

/** The classes that give an event its own colours. @param {number} id */
export const coverOf = (id) => `cover cover-${id % COVER_COLOURS}`;

/** @param {number} id @param {string} day */
export const dateTile = (id, day) =>
  h(
    "div",
    { class: `tile ${coverOf(id)}`, "aria-hidden": "true" },
    // Alone, a Vietnamese month is spelled out, and would not fit.
    h("span", "", wallText(day, { day: "numeric", month: "short" }).replace(/^\d+\s/, "")),
    h("b", "", Number(day.slice(8, 10))),
  );

/** A share of a whole, beside words that say the same. @param {number} part @param {number} whole */
export function bar(part, whole) {
  const filled = h("span");
  filled.style.width = `${Math.min(100, (100 * part) / (whole || 1))}%`;
  return h("div", { class: "bar", "aria-hidden": "true" }, filled);
}

/** @param {{ number: number, totalPages: number }} page */
export function pager({ number, totalPages }) {
  /** @param {number} to @param {Phrase} words */
  const step = (to, words) => {
    const query = new URLSearchParams(location.search);
    query.set("page", String(to + 1));
    return to < 0 || to >= totalPages ? h("span") : h("a", { class: "button", href: `?${query}` }, t(words));
  };
  const place = h("span", "muted", t("page.of", { page: number + 1, pages: totalPages }));
  return (
    totalPages > 1 &&
    h(
      "nav",
      { class: "pager", "aria-label": t("pages") },
      step(number - 1, "previous"),
      place,
      step(number + 1, "next"),
    )
  );
}

/** The API counts pages from 0, and the address from 1. @param {URLSearchParams} query */
export const pageIn = (query) => Math.max(0, Math.floor(Number(query.get("page"))) - 1 || 0);
