// The entry point, and all that screens import. The build puts each `export *` file in its place, so that the core is
// one request: those files may import only each other, and their top-level names must differ.

export * from "./core/catalogue.js";
export * from "./core/place.js";
export * from "./core/text.js";
export * from "./core/dom.js";
export * from "./core/icons.js";
export * from "./core/toast.js";
export * from "./core/session.js";
export * from "./core/api.js";
export * from "./core/clock.js";
export * from "./core/widgets.js";
export * from "./core/shell.js";
export * from "./core/router.js";
import { onExpiredLogin } from "./core/api.js";
import { startRouter } from "./core/router.js";

onExpiredLogin(async () => (await import("./parts/login.js")).askForLogin());

startRouter([
  ["", "anyone", () => import("./screens/events.js")],
  ["events", "anyone", () => import("./screens/events.js")],
  ["events/:id", "anyone", () => import("./screens/event.js")],
  ["login", "anyone", () => import("./screens/login.js")],
  ["sign-up", "anyone", () => import("./screens/sign-up.js")],
  ["forgot", "anyone", () => import("./screens/forgot.js")],
  ["reset", "anyone", () => import("./screens/reset.js")],
  ["confirm", "anyone", () => import("./screens/confirm.js")],

  ["account", "account", () => import("./screens/account.js")],
  ["notifications", "account", () => import("./screens/notifications.js")],

  ["tickets", "STUDENT", () => import("./screens/tickets.js")],
  ["tickets/:id", "STUDENT", () => import("./screens/ticket.js")],
  ["transcript", "STUDENT", () => import("./screens/transcript.js")],

  ["organize", "ORGANIZER", () => import("./screens/organize.js")],
  ["propose", "ORGANIZER", () => import("./screens/propose.js")],
  ["proposals/:id/edit", "ORGANIZER", () => import("./screens/propose.js")],
  ["events/:id/team", "ORGANIZER", () => import("./screens/team.js")],
  ["events/:id/change", "ORGANIZER", () => import("./screens/ask-for-change.js")],
  ["reports/:id/edit", "ORGANIZER", () => import("./screens/report-form.js")],

  ["proposals/:id", "account", () => import("./screens/proposal.js")],
  ["changes/:id", "account", () => import("./screens/change.js")],
  ["events/:id/roster", "account", () => import("./screens/roster.js")],
  ["reports/:id", "account", () => import("./screens/report.js")],
  ["door/:id", "account", () => import("./screens/door.js")],

  ["queue", "ADMIN", () => import("./screens/queue.js")],
  ["reports", "ADMIN", () => import("./screens/reports.js")],
  ["dashboard", "ADMIN", () => import("./screens/dashboard.js")],
  ["accounts", "ADMIN", () => import("./screens/accounts.js")],
  ["audit", "ADMIN", () => import("./screens/audit.js")],
]);
