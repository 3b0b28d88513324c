// One proposal, for its organizer to follow and for an admin to decide.

import { api, badge, h, hasRole, heading, link, momentText, panel, slotText, t } from "../main.js";
import { attachmentLinks } from "../parts/files.js";
import { facts } from "../parts/layout.js";
import { ownProposal, slotOf } from "../parts/plan.js";
import { awaitsMe, clashNote, decisionButtons, decisionLine, rejectionNote, stageTrack } from "../parts/review.js";

/** @param {Schema["Proposal"]} proposal */
function actionsOn({ proposalID, title, status, organizationType }) {
  const path = { proposalID };
  if (hasRole("ORGANIZER")) {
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
        ["ORGANIZER", proposal.organizerName],
        ["SUBMITTED", momentText(proposal.submittedAt)],
      ]),
      proposal.description && h("p", "prose", proposal.description),
      attachmentLinks(proposal.attachmentsJson),
    ),
    !!proposal.approvalHistory?.length && panel(t("decisions"), proposal.approvalHistory.map(decisionLine)),
  ];
}
