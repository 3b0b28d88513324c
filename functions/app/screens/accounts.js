// A super admin's list of accounts, and what can be changed about each.

import {
  ORGANIZATIONS,
  action,
  api,
  badge,
  choices,
  currentLogin,
  empty,
  h,
  heading,
  oneOf,
  pageIn,
  pager,
  refresh,
  t,
} from "../main.js";
import { ask } from "../parts/dialog.js";
import { filters, row, rows } from "../parts/layout.js";

const ROLES = /** @type {const} */ (["STUDENT", "ORGANIZER", "ADMIN"]);
const STATUSES = /** @type {const} */ (["ACTIVE", "SUSPENDED", "INACTIVE"]);
const LEVELS = /** @type {const} */ (["STANDARD_ADMIN", "SUPER_ADMIN"]);
const DEPARTMENTS = /** @type {const} */ ([...ORGANIZATIONS, "FACULTY", "RECTOR"]);

/** @param {Schema["User"]} user */
function editors(user) {
  const [path, words, button] = [{ userID: user.userID }, user.email, t("save")];
  const status = () =>
    ask(t("status"), {
      words,
      button,
      fields: { status: { label: "status", value: user.accountStatus, options: choices(STATUSES) } },
      submit: ({ status }) =>
        api("PUT /api/admin/users/{userID}/status", {
          path,
          query: { status: oneOf(STATUSES, status) ?? user.accountStatus },
        }),
    });
  const role = () =>
    ask(t("role"), {
      words,
      button,
      fields: { role: { label: "role", value: user.role, options: choices(ROLES), hint: t("role.hint") } },
      submit: ({ role }) =>
        api("PUT /api/admin/users/{userID}/role", { path, query: { role: oneOf(ROLES, role) ?? user.role } }),
    });
  const authority = () =>
    ask(t("authority"), {
      words,
      button,
      fields: {
        level: { label: "level", value: user.adminLevel, options: choices(LEVELS) },
        department: {
          label: "department",
          value: user.adminDepartment,
          options: [["", t("none")], ...choices(DEPARTMENTS)],
        },
      },
      submit: ({ level, department }) =>
        api("PUT /api/admin/users/{userID}/authority", {
          path,
          body: {
            adminLevel: oneOf(LEVELS, level) ?? "STANDARD_ADMIN",
            adminDepartment: oneOf(DEPARTMENTS, department),
          },
        }),
    });
  const number = () =>
    ask(t("studentID"), {
      words,
      button,
      fields: { studentID: { label: "studentID", value: user.studentID, hint: t("studentID.confirms") } },
      submit: ({ studentID }) =>
        api("PUT /api/admin/users/{userID}/student-id", { path, body: { studentID: studentID || null } }),
    });
  /** @param {Phrase} name @param {() => Promise<boolean>} edit */
  const editor = (name, edit) => action(t(name), async () => (await edit()) && refresh(), "small");
  return [
    user.role === "ADMIN" && editor("authority", authority),
    user.role === "STUDENT" && editor("studentID", number),
    editor("role", role),
    editor("status", status),
  ];
}

/** @param {Schema["User"]} user */
function accountRow(user) {
  const standing = [
    t(user.adminLevel === "SUPER_ADMIN" ? user.adminLevel : user.role),
    user.adminDepartment && t(user.adminDepartment),
    user.studentID,
  ];
  return row({
    title: `${user.firstName} ${user.lastName}`,
    lines: [
      user.email,
      [standing.filter(Boolean).join(" · "), " ", user.accountStatus !== "ACTIVE" && badge(user.accountStatus)],
    ],
    end: user.userID !== currentLogin()?.id && editors(user),
  });
}

/** @param {Visit} visit */
export default async function accountsScreen({ query }) {
  const page = await api("GET /api/admin/users", {
    query: {
      page: pageIn(query),
      size: 20,
      search: query.get("search") ?? undefined,
      role: oneOf(ROLES, query.get("role")),
      accountStatus: oneOf(STATUSES, query.get("status")),
    },
  });
  return [
    heading(t("accounts")),
    filters(query, {
      search: { label: "accounts.search", type: "search" },
      role: { label: "role", options: [["", t("any")], ...choices(ROLES)] },
      status: { label: "status", options: [["", t("any")], ...choices(STATUSES)] },
    }),
    h("p", "muted", t("accounts.count", { n: page.totalElements })),
    page.empty ? empty(t("accounts.none")) : rows(page.content.map(accountRow)),
    pager(page),
  ];
}
