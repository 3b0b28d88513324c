// An event's co-organizers and door staff.

import { action, api, badge, choices, empty, h, heading, oneOf, panel, refresh, t } from "../main.js";
import { form } from "../parts/form.js";
import { row, rows } from "../parts/layout.js";

const PARTS = /** @type {const} */ (["DOOR", "CO_ORGANIZER"]);

/** @param {Visit} visit */
export default async function teamScreen({ id }) {
  const path = { eventID: id };
  const [event, team] = await Promise.all([
    api("GET /api/events/{eventID}", { path }),
    api("GET /api/teams/event/{eventID}", { path }),
  ]);
  /** @param {Schema["TeamMember"]} member */
  const memberRow = ({ userID, name, email, role }) => {
    const remove = () => api("DELETE /api/teams/event/{eventID}/{userID}", { path: { ...path, userID } }).then(refresh);
    return row({
      title: name,
      lines: [email],
      end: [badge(role), event.isOwner && action(t("remove"), remove, "small")],
    });
  };
  const invitation = form({
    fields: {
      email: {
        label: "email",
        type: "email",
        required: true,
        half: true,
        errors: ["USER_NOT_FOUND", "UNSUITABLE_ACCOUNT"],
      },
      role: { label: "role", options: choices(PARTS), half: true },
    },
    button: t("team.add"),
    submit: ({ email, role }) =>
      api("POST /api/teams/event/{eventID}", { path, body: { email, role: oneOf(PARTS, role) ?? "DOOR" } }).then(
        refresh,
      ),
  });
  return h(
    "div",
    "narrow stack",
    heading(t("team"), { lead: t("team.lead"), back: [`events/${id}`, event.title] }),
    team.length ? rows(team.map(memberRow)) : empty(t("team.none")),
    event.isOwner && panel(t("team.new"), invitation),
  );
}
