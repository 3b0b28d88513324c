// An event's plan, as a proposal and a change request ask for it and show it.

import { ORGANIZATIONS, Refusal, api, choices, oneOf, t, timeText } from "../main.js";

/** @typedef {Pick<Schema["Event"], "title" | "description" | "eventDate" | "startTime" | "endTime" | "venue" | "capacity" | "organizationType">} Plan */

/** @param {Schema["Proposal"]} proposal */
export const slotOf = (proposal) => ({ ...proposal, eventDate: proposal.proposedDate });

/** The API has no route for one of an organizer's own. @param {number} id */
export async function ownProposal(id) {
  const proposal = (await api("GET /api/proposals")).find(({ proposalID }) => proposalID === id);
  if (!proposal) throw new Refusal(404, { code: "ROUTE_NOT_FOUND" });
  return proposal;
}

/** @param {Partial<Plan>} plan */
export const planFields = (plan) =>
  /** @satisfies {Record<string, Field>} */ ({
    title: { label: "title", value: plan.title, required: true, attributes: { maxlength: 255 } },
    description: { label: "description", type: "textarea", value: plan.description },
    date: { label: "date", type: "date", value: plan.eventDate, required: true, half: true, errors: ["Proposed date"] },
    startTime: { label: "startTime", type: "time", value: timeText(plan.startTime ?? ""), required: true, half: true },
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
  });

/** @param {Record<keyof ReturnType<typeof planFields>, string>} values @returns {Schema["ProposalFields"]} */
export const planFrom = (values) => ({
  title: values.title,
  description: values.description,
  proposedDate: values.date,
  startTime: values.startTime,
  endTime: values.endTime,
  venue: values.venue,
  capacity: Number(values.capacity),
  organizationType: oneOf(ORGANIZATIONS, values.organizationType) ?? "YOUTH_UNION",
});
