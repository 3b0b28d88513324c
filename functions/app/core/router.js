// From the address to a screen, with the loading and error states that all screens share.

import { Refusal, messageOf } from "./api.js";
import { fill, h, region } from "./dom.js";
import { icon } from "./icons.js";
import { appLink, appRoot, storageKey } from "./place.js";
import { currentLogin, hasRole } from "./session.js";
import { drawShell } from "./shell.js";
import { t } from "./text.js";
import { action, heading, link } from "./widgets.js";

/** A quicker answer replaces the old screen directly, with no flash between. */
const LOADING_AFTER_MS = 150;

/** @type {ScreenEntry[]} */
let screens = [];
let currentVisit = new AbortController();

/** The address of this screen, below the app. */
export const here = () => location.pathname.slice(appRoot.pathname.length) + location.search + location.hash;

/** @param {string} path */
export const loginThen = (path) => `login?${new URLSearchParams({ next: path })}`;

/** @param {string} path below the app @param {{ replace?: boolean }} options */
export function go(path, { replace = false } = {}) {
  history[replace ? "replaceState" : "pushState"](null, "", appLink(path));
  return showScreen(true);
}

/** Draws the screen again from fresh data, where the reader is. */
export const refresh = () => showScreen(false);

/** @param {unknown} error */
function failureScreen(error) {
  const isFinal = error instanceof Refusal && [400, 403, 404].includes(error.status);
  // Anything but a refusal may be a file of an older release, which only a reload replaces.
  const retry = error instanceof Refusal ? refresh : () => location.reload();
  return h(
    "div",
    "failure",
    icon("alert"),
    heading(t(isFinal ? "failure.final" : "failure"), { lead: messageOf(error) }),
    isFinal ? link("events", "button", t("events.browse")) : action(t("retry"), retry, "primary"),
  );
}

/** @param {AbortSignal} signal @returns {Promise<Child>} */
async function screenAtAddress(signal) {
  const path = location.pathname.slice(appRoot.pathname.length).replace(/\/$/, "");
  const entry = screens.find(([pattern]) => pattern === path.replace(/\b\d+\b/, ":id"));
  if (!entry) throw new Refusal(404, { code: "ROUTE_NOT_FOUND" });
  const [, audience, load] = entry;
  if (audience !== "anyone" && !currentLogin()) return void go(loginThen(here()), { replace: true });
  if (audience !== "anyone" && audience !== "account" && !hasRole(audience))
    throw new Refusal(403, { code: "WRONG_ROLE" });
  const visit = { id: Number(path.match(/\d+/)?.[0] ?? 0), query: new URLSearchParams(location.search), signal };
  return (await load()).default(visit);
}

/** @param {boolean} isArrival */
async function showScreen(isArrival) {
  currentVisit.abort();
  const [{ signal }, main] = [(currentVisit = new AbortController()), region("screen")];
  const isFirst = !main.querySelector("h1, .loading");
  drawShell(refresh);
  main.ariaBusy = "true";
  const loading = h("div", { class: "loading", role: "status", "aria-label": t("loading") }, h("i"), h("i"), h("i"));
  const timer = setTimeout(() => isArrival && !signal.aborted && fill(main, loading), LOADING_AFTER_MS);
  const screen = await screenAtAddress(signal).catch(failureScreen);
  clearTimeout(timer);
  if (signal.aborted) return;

  const hadFocus = main.contains(document.activeElement);
  fill(main, screen);
  main.ariaBusy = null;
  const title = main.querySelector("h1");
  document.title = `${title?.textContent} · EMS`;
  if (isArrival && !isFirst) scrollTo(0, 0);
  const first = /** @type {HTMLElement | null} */ (main.querySelector("[autofocus]"));
  if (isArrival || hadFocus) (first ?? (isFirst ? null : title))?.focus({ preventScroll: true });
}

/** @param {MouseEvent} event */
function followLink(event) {
  const anchor = event.target instanceof Element ? event.target.closest("a") : null;
  const isPlain = event.button === 0 && !(event.metaKey || event.ctrlKey || event.shiftKey || event.altKey);
  if (!isPlain || !anchor?.href.startsWith(appRoot.href) || anchor.target) return;
  event.preventDefault();
  void go(anchor.href.slice(appRoot.href.length));
}

/** @param {ScreenEntry[]} entries */
export function startRouter(entries) {
  screens = entries;
  document.addEventListener("click", followLink);
  addEventListener("popstate", () => showScreen(true));
  // Another tab has logged out, or in as someone else. A mere renewal leaves this screen as it is.
  addEventListener("storage", ({ key, oldValue, newValue }) => {
    if (key !== storageKey("login")) return;
    if (JSON.parse(oldValue ?? "{}").id !== JSON.parse(newValue ?? "{}").id) void refresh();
  });
  void showScreen(true);
}
