// The in-app copies of mail.

import { action, api, empty, h, heading, link, momentText, pageIn, pager, refresh, showUnread, t } from "../main.js";

/** @param {Schema["Page_Notification"]["content"][number]} notification */
function notificationCard({ notificationID, title, message, createdAt, isRead, eventID }) {
  const markRead = () =>
    api("PATCH /api/notifications/{notificationID}/read", { path: { notificationID } }).then(refresh);
  return h(
    "li",
    `card stack tight ${isRead ? "" : "fresh"}`,
    h("h2", "", title),
    h("p", "prose", message),
    h(
      "div",
      "actions",
      h("span", "muted grow", momentText(createdAt)),
      eventID && link(`events/${eventID}`, "button small", t("event.open")),
      !isRead && action(t("notifications.read"), markRead, "small"),
    ),
  );
}

/** @param {Visit} visit */
export default async function notificationsScreen({ query }) {
  const inbox = await api("GET /api/notifications", { query: { page: pageIn(query), size: 20 } });
  showUnread(inbox.unreadCount);
  const readAll = () => api("POST /api/notifications/read").then(refresh);
  return h(
    "div",
    "narrow stack",
    heading(t("notifications"), { actions: inbox.unreadCount > 0 && action(t("notifications.readAll"), readAll) }),
    inbox.empty ? empty(t("notifications.none")) : h("ul", "stack", inbox.content.map(notificationCard)),
    pager(inbox),
  );
}
