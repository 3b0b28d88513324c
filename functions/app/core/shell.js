// The header and the footer. They offer what a role can use; the API alone decides what it may.

import { api } from "./api.js";
import { fill, h, region } from "./dom.js";
import { icon } from "./icons.js";
import { appLink, recall, remember } from "./place.js";
import { currentLogin, department, hasRole, isStaff, isSuperAdmin, keepLogin } from "./session.js";
import { ORGANIZATIONS, language, oneOf, t } from "./text.js";
import { link } from "./widgets.js";

const RECOUNT_AFTER_MS = 60_000;
const unread = { count: 0, login: 0, countedAt: 0 };

/** @returns {[path: string, words: Phrase, isShown: boolean][]} */
const destinations = () => [
  ["events", "events", true],
  ["tickets", "tickets", hasRole("STUDENT")],
  ["transcript", "transcript", hasRole("STUDENT")],
  ["organize", "organize", hasRole("ORGANIZER")],
  ["dashboard", "dashboard", isStaff()],
  ["queue", "queue", department() !== null],
  ["reports", "reports", isSuperAdmin() || oneOf(ORGANIZATIONS, department()) !== undefined],
  ["accounts", "accounts", isSuperAdmin()],
  ["audit", "audit", isSuperAdmin()],
];

function mainNavigation() {
  const section = location.pathname.slice(appLink("").length).split("/")[0] || "events";
  const links = destinations()
    .filter(([, , isShown]) => isShown)
    .map(([path, words]) => h("a", { href: appLink(path), "aria-current": path === section && "page" }, t(words)));
  return links.length > 1 && h("nav", { "aria-label": t("menu") }, links);
}

/** @param {number} count */
export function showUnread(count) {
  unread.count = count;
  const bell = document.getElementById("bell");
  if (!bell) return;
  bell.ariaLabel = count ? t("notifications.unread", { n: count }) : t("notifications");
  bell.classList.toggle("unread", count > 0);
}

/** Also picks up a new name, role or authority. A failure can wait, since the screen's own calls will meet it too. */
async function recountUnread() {
  const id = currentLogin()?.id;
  if (!id || (id === unread.login && Date.now() - unread.countedAt < RECOUNT_AFTER_MS)) return;
  Object.assign(unread, { login: id, countedAt: Date.now() });
  region("top").ariaBusy = "true";
  const answers = Promise.all([api("GET /api/notifications", { query: { size: 1 } }), api("GET /api/auth/me")]);
  const [inbox, profile] = await answers.catch(() => []);
  region("top").ariaBusy = null;
  if (inbox) showUnread(inbox.unreadCount);
  if (profile) adoptProfile(profile);
}

/** @param {Schema["Profile"]} profile */
export function adoptProfile({ id, firstName, lastName, role, adminLevel, adminDepartment }) {
  const login = currentLogin();
  if (login?.id !== id) return;
  const adopted = { ...login, firstName, lastName, role, adminLevel, adminDepartment };
  if (JSON.stringify(adopted) === JSON.stringify(login)) return;
  keepLogin(adopted);
  drawHeader();
}

function drawHeader() {
  const login = currentLogin();
  const initials = [login?.firstName, login?.lastName].map((name) => [...(name ?? "")][0]).join("");
  const own = login
    ? [
        h("a", { id: "bell", class: "round", href: appLink("notifications") }, icon("bell")),
        h(
          "a",
          { class: "round avatar", href: appLink("account"), "aria-label": `${initials}: ${t("account")}` },
          initials,
        ),
      ]
    : [link("login", "button quiet", t("logIn")), link("sign-up", "button primary", t("signUp"))];
  fill(
    region("top"),
    h("button", { class: "button skip", onclick: () => region("screen").focus() }, t("skip")),
    link("", "brand", icon("check"), "EMS"),
    mainNavigation(),
    h("div", "own", own),
  );
  showUnread(unread.count);
}

/** @param {"language" | "theme"} name @param {string} value @param {[string, string][]} options @param {() => void} redraw */
function preference(name, value, options, redraw) {
  const list = h(
    "select",
    { id: name, "aria-label": t(name) },
    options.map(([option, words]) => h("option", { value: option, selected: option === value }, words)),
  );
  list.onchange = () => {
    remember(name, list.value);
    redraw();
    document.getElementById(name)?.focus();
  };
  return list;
}

/** @param {() => void} redrawScreen */
export function drawShell(redrawScreen) {
  const theme = String(recall("theme") ?? "auto");
  document.documentElement.lang = language();
  document.documentElement.dataset.theme = theme;
  drawHeader();
  fill(
    region("bottom"),
    h("p", "", t("campusClock")),
    preference(
      "language",
      language(),
      [
        ["en", "English"],
        ["vi", "Tiếng Việt"],
      ],
      redrawScreen,
    ),
    preference(
      "theme",
      theme,
      [
        ["auto", t("theme.auto")],
        ["light", t("theme.light")],
        ["dark", t("theme.dark")],
      ],
      () => drawShell(redrawScreen),
    ),
  );
  void recountUnread();
}
