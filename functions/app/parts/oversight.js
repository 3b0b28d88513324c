// What an admin does to an event without a review.

import { Refusal, action, api, department, isSuperAdmin, refresh, t } from "../main.js";
import { ask } from "./dialog.js";

const LARGEST_PAGE = 200;

/** Only a super admin may list accounts, so the others choose among those who have an event. @param {number} current */
async function knownOrganizers(current) {
  const { content } = await api("GET /api/events", { query: { size: LARGEST_PAGE } });
  const others = content.filter(({ organizerID }) => organizerID !== current);
  return [
    ...new Map(
      others.map((event) => [
        String(event.organizerID),
        [event.organizerName, event.organizationName].filter(Boolean).join(" · "),
      ]),
    ),
  ];
}

/** @param {string} email */
async function organizerAt(email) {
  const { content } = await api("GET /api/admin/users", {
    query: { search: email, role: "ORGANIZER", size: LARGEST_PAGE },
  });
  const found = content.find((user) => user.email === email.toLowerCase());
  if (!found) throw new Refusal(404, { code: "NO_ORGANIZER" });
  return found.userID;
}

/** @param {Schema["Event"]} event */
async function handOver({ eventID, organizerID, title }) {
  return ask(t("handOver"), {
    words: title,
    fields: {
      email: isSuperAdmin() && { label: "handOver.email", type: "email", required: true, errors: ["NO_ORGANIZER"] },
      chosen: !isSuperAdmin() && { label: "handOver.to", required: true, options: await knownOrganizers(organizerID) },
    },
    button: t("handOver"),
    async submit({ email, chosen }) {
      const body = { userID: email ? await organizerAt(email) : Number(chosen) };
      await api("PUT /api/admin/events/{eventID}/organizer", { path: { eventID }, body });
    },
  });
}

/** @param {Schema["Event"]} event */
const cancel = ({ eventID }) =>
  ask(t("change.cancel"), {
    words: t("cancel.warning"),
    fields: { reason: { label: "reason", type: "textarea", required: true } },
    button: t("change.cancel"),
    isDangerous: true,
    submit: (body) => api("POST /api/admin/events/{eventID}/cancel", { path: { eventID }, body }),
  });

/** @param {Schema["Event"]} event */
export function oversightButtons(event) {
  const oversees = isSuperAdmin() || ["FACULTY", "RECTOR", event.organizationType].includes(department() ?? "");
  return (
    oversees &&
    event.status !== "CANCELLED" && [
      action(t("handOver"), async () => (await handOver(event)) && refresh()),
      action(t("change.cancel"), async () => (await cancel(event)) && refresh(), "risky"),
    ]
  );
}
