// A new proposal, or a rejected one again.

import { api, go, h, heading, t, toast } from "../main.js";
import { attachmentsIn } from "../parts/files.js";
import { form } from "../parts/form.js";
import { ownProposal, planFields, planFrom, slotOf } from "../parts/plan.js";
import { rejectionNote } from "../parts/review.js";
import { filePicker } from "../parts/uploads.js";

/** @param {Visit} visit */
export default async function proposeScreen({ id }) {
  const earlier = id ? await ownProposal(id) : undefined;
  const files = filePicker({ label: "attachments", multiple: true });
  const kept = attachmentsIn(earlier?.attachmentsJson ?? "[]").map((file) => ({
    file,
    box: h("input", { type: "checkbox", checked: true }),
  }));
  const proposalForm = form({
    fields: planFields(earlier ? slotOf(earlier) : {}),
    extra: [
      kept.map(({ file, box }) => h("label", "field tick", t("file.keep", { name: file.name }), box)),
      files.element,
    ],
    button: t(earlier ? "resubmit" : "submit"),
    async submit(values) {
      const attachmentsJson = JSON.stringify(kept.filter(({ box }) => box.checked).map(({ file }) => file));
      const parts = { proposal: { ...planFrom(values), attachmentsJson }, uploadIDs: await files.ids() };
      const { proposalID } = earlier
        ? await api("PUT /api/proposals/{proposalID}/resubmit", { path: { proposalID: id }, form: parts })
        : await api("POST /api/proposals", { form: parts });
      await go(`proposals/${proposalID}`);
      toast(t("submitted"));
    },
  });
  return h(
    "div",
    "narrow stack",
    heading(t(earlier ? "resubmit" : "propose"), { lead: t("propose.lead"), back: ["organize", t("organize")] }),
    earlier && rejectionNote(earlier),
    h("div", "card", proposalForm),
  );
}
