// An event's plan, as a proposal and a change request ask for it and show it.

import { ORGANIZATIONS, Refusal, api, choices, oneOf, t, timeText } from "../main.js";
import { numberOrNull } from "./form.js";

/** @param {Schema["Proposal"]} proposal */
export const slotOf = (proposal) => ({ ...proposal, eventDate: proposal.proposedDate });

/** The API has no route for one of an organizer's own. @param {number} id */
export async function ownProposal(id) {
  const proposal = (await api("GET /api/proposals")).find(({ proposalID }) => proposalID === id);
  if (!proposal) throw new Refusal(404, { code: "ROUTE_NOT_FOUND" });
  return proposal;
}

/** @param {Phrase} label @param {string | null | undefined} wall @param {string} errorName @returns {Field} */
const momentField = (label, wall, errorName) => ({
  label,
  type: "datetime-local",
  value: wall?.slice(0, 16),
  half: true,
  hint: t("optional"),
  errors: [errorName],
});

/** @param {Partial<Schema["Event"] | ReturnType<typeof slotOf>>} plan */
export const planFields = (plan) =>
  /** @satisfies {Record<string, Field>} */ ({
    title: { label: "title", value: plan.title, required: true, attributes: { maxlength: 255 } },
    description: { label: "description", type: "textarea", value: plan.description },
    date: { label: "date", type: "date", value: plan.eventDate, required: true, half: true, errors: ["Proposed date"] },
    startTime: { label: "startTime", type: "time", value: timeText(plan.startTime ?? ""), required: true, half: true },
    endDate: { label: "endDate", type: "date", value: plan.endDate, half: true, hint: t("endDate.hint") },
    endTime: {
      label: "endTime",
      type: "time",
      value: timeText(plan.endTime ?? ""),
      required: true,
      half: true,
      errors: ["END_BEFORE_START"],
    },
    venue: { label: "venue", value: plan.venue, required: true, attributes: { maxlength: 255 } },
    capacity: {
      label: "capacity",
      type: "number",
      value: plan.capacity,
      required: true,
      half: true,
      attributes: { min: 1 },
    },
    organizationType: {
      label: "organization",
      value: plan.organizationType,
      options: choices(ORGANIZATIONS),
      half: true,
      hint: t("organization.hint"),
    },
    registrationOpensAt: momentField("registration.opens", plan.registrationOpensAt, "Registration opening"),
    registrationClosesAt: momentField("registration.closes", plan.registrationClosesAt, "Registration closing"),
    creditHours: {
      label: "creditHours",
      type: "number",
      value: plan.creditHours,
      hint: t("creditHours.hint"),
      attributes: { min: 0, step: "any" },
    },
  });

/** @param {Record<keyof ReturnType<typeof planFields>, string>} values @returns {Schema["ProposalFields"]} */
export const planFrom = (values) => ({
  title: values.title,
  description: values.description,
  proposedDate: values.date,
  startTime: values.startTime,
  endDate: values.endDate || null,
  endTime: values.endTime,
  creditHours: numberOrNull(values.creditHours),
  registrationOpensAt: values.registrationOpensAt || null,
  registrationClosesAt: values.registrationClosesAt || null,
  venue: values.venue,
  capacity: Number(values.capacity),
  organizationType: oneOf(ORGANIZATIONS, values.organizationType) ?? "YOUTH_UNION",
});
