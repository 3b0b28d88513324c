// Where a confirmation mail leads. It waits for a press, because mail filters open links too.

import { api, currentLogin, go, heading, t, toast } from "../main.js";
import { form } from "../parts/form.js";
import { soloCard } from "../parts/layout.js";

/** @param {Visit} visit */
export default function confirmScreen({ query }) {
  const mailed = query.get("token");
  return soloCard(
    heading(t("email.confirm"), { lead: t("confirm.lead") }),
    form({
      fields: { token: !mailed && { label: "token", required: true } },
      button: t("confirm"),
      async submit({ token }) {
        await api("POST /api/auth/email/verify", { body: { token: mailed || token } });
        await go(currentLogin() ? "events" : "login", { replace: true });
        toast(t("confirm.done"));
      },
    }),
  );
}
