// What proposals and change requests share: three stages, clashes, and an admin's decision.

import { action, department, go, h, icon, link, momentText, note, slotText, t, toast } from "../main.js";
import { ask } from "./dialog.js";

/** @param {Schema["OrganizationType"]} organization @returns {[Schema["ReviewStatus"], Schema["Department"]][]} */
const stagesFor = (organization) => [
  ["PENDING_L1", organization],
  ["PENDING_L2", "FACULTY"],
  ["PENDING_L3", "RECTOR"],
];

/** @param {Schema["ReviewStatus"]} status */
export const isPending = (status) => status.startsWith("PENDING");

/** @param {Schema["ReviewStatus"]} status @param {Schema["OrganizationType"]} organization */
export const awaitsMe = (status, organization) =>
  stagesFor(organization).some(([stage, decider]) => stage === status && decider === department());

/** @param {Schema["ReviewStatus"]} status @param {Schema["OrganizationType"]} organization */
export function stageTrack(status, organization) {
  const stages = stagesFor(organization);
  const current = status === "APPROVED" ? stages.length : stages.findIndex(([stage]) => stage === status);
  const step = (/** @type {Schema["Department"]} */ decider, /** @type {number} */ at) =>
    h(
      "li",
      { class: at < current ? "passed" : null, "aria-current": at === current && "step" },
      h("span", "step", at < current ? icon("check") : at + 1),
      h("b", "", t(decider)),
      h("span", "muted", t(at < current ? "APPROVED" : at === current ? "stage.current" : "stage.later")),
    );
  return (
    status !== "REJECTED" &&
    h(
      "ol",
      "card stages",
      stages.map(([, decider], at) => step(decider, at)),
    )
  );
}

/** @param {{ status: string, rejectionReason?: string | null }} subject */
export const rejectionNote = ({ status, rejectionReason }) =>
  status === "REJECTED" && note("bad", h("b", "", t("REJECTED")), h("p", "prose", rejectionReason));

/** @param {Schema["VenueClash"][] | null | undefined} clashes */
export const clashNote = (clashes) =>
  !!clashes?.length &&
  note(
    "warn",
    h("b", "", t("clashes")),
    clashes.map((clash) => h("p", "", link(`events/${clash.eventID}`, "", clash.title), ` · ${slotText(clash)}`)),
  );

/** @param {Schema["Approval"]} approval */
export const decisionLine = ({ approverName, approverDepartment, decision, decidedAt, comment }) =>
  h(
    "div",
    "",
    h("b", "", `${t(decision)} · ${t(approverDepartment)}`),
    h("p", "muted", `${approverName} · ${momentText(decidedAt)}`),
    comment && h("p", "prose", comment),
  );

/**
 * @template {string} Name
 * @param {object} decision
 * @param {string} decision.title what is decided
 * @param {Record<Name, Field>} decision.fields what an approval may add
 * @param {(values: Record<Name, string>) => unknown} decision.approve
 * @param {(reason: string) => unknown} decision.reject
 * @param {string} decision.then the screen that follows
 */
export function decisionButtons({ title, fields, approve, reject, then }) {
  const finish = (/** @type {Phrase} */ outcome) => go(then).then(() => toast(`${t(outcome)}: ${title}`));
  const approval = () => ask(t("approve"), { words: title, fields, button: t("approve"), submit: approve });
  const rejection = () =>
    ask(t("reject"), {
      words: title,
      fields: { reason: { label: "reason", type: "textarea", required: true, errors: ["Rejection reason"] } },
      button: t("reject"),
      isDangerous: true,
      submit: ({ reason }) => reject(reason),
    });
  return [
    action(t("reject"), async () => (await rejection()) && finish("REJECTED")),
    action([icon("check"), t("approve")], async () => (await approval()) && finish("APPROVED"), "primary"),
  ];
}
