// One proposal, for its organizer to follow and for an admin to decide.

import { action, api, badge, go, h, hasRole, heading, link, momentText, panel, slotText, t } from "../main.js";
import { attachmentLinks } from "../parts/files.js";
import { facts } from "../parts/layout.js";
import { ownProposal, slotOf } from "../parts/plan.js";
import {
  awaitsMe,
  clashNote,
  decisionButtons,
  decisionLine,
  isPending,
  rejectionNote,
  stageTrack,
} from "../parts/review.js";
import { askFirst } from "../parts/dialog.js";

/** @param {Schema["Proposal"]} proposal */
function actionsOn({ proposalID, title, status, organizationType }) {
  const path = { proposalID };
  if (hasRole("ORGANIZER")) {
    const withdraw = () =>
      askFirst(t("withdraw"), t("withdraw.warning"), () => api("DELETE /api/proposals/{proposalID}", { path }));
    if (isPending(status)) return action(t("withdraw"), async () => (await withdraw()) && go("organize"), "risky");
    return status === "REJECTED" && link(`proposals/${proposalID}/edit`, "button primary", t("resubmit"));
  }
  return (
    awaitsMe(status, organizationType) &&
    decisionButtons({
      title,
      fields: { comment: { label: "comment", type: "textarea" } },
      approve: (body) => api("PUT /api/admin/proposals/{proposalID}/approve", { path, body }),
      reject: (rejectionReason) =>
        api("PUT /api/admin/proposals/{proposalID}/reject", { path, body: { rejectionReason } }),
      then: "queue",
    })
  );
}

/** @param {Visit} visit */
export default async function proposalScreen({ id }) {
  const isMine = hasRole("ORGANIZER");
  const proposal = await (isMine
    ? ownProposal(id)
    : api("GET /api/admin/proposals/{proposalID}", { path: { proposalID: id } }));
  return [
    heading(proposal.title, {
      lead: badge(proposal.status),
      back: isMine ? ["organize", t("organize")] : ["queue", t("queue")],
      actions: actionsOn(proposal),
    }),
    rejectionNote(proposal),
    clashNote(proposal.venueClashes),
    stageTrack(proposal.status, proposal.organizationType),
    panel(
      t("proposal"),
      facts([
        ["when", slotText(slotOf(proposal))],
        ["venue", proposal.venue],
        ["capacity", proposal.capacity],
        ["creditHours", proposal.creditHours],
        ["registration.opens", proposal.registrationOpensAt && momentText(proposal.registrationOpensAt)],
        ["registration.closes", proposal.registrationClosesAt && momentText(proposal.registrationClosesAt)],
        ["ORGANIZER", proposal.organizerName],
        ["SUBMITTED", momentText(proposal.submittedAt)],
      ]),
      proposal.description && h("p", "prose", proposal.description),
      attachmentLinks(proposal.attachmentsJson),
    ),
    !!proposal.approvalHistory?.length && panel(t("decisions"), proposal.approvalHistory.map(decisionLine)),
  ];
}
