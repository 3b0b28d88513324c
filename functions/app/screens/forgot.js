// Asking for a password reset.

import { api, fill, h, heading, note, t } from "../main.js";
import { form } from "../parts/form.js";
import { soloCard } from "../parts/layout.js";

export default function forgotScreen() {
  const outcome = h("div", { role: "status", class: "problems" });
  return soloCard(
    heading(t("password.reset"), { lead: t("forgot.lead"), back: ["login", t("logIn")] }),
    form({
      fields: { email: { label: "email", type: "email", required: true, attributes: { autocomplete: "username" } } },
      button: t("forgot.send"),
      async submit(body) {
        await api("POST /api/auth/password/forgot", { body });
        fill(outcome, note("good", t("forgot.sent")));
      },
    }),
    outcome,
  );
}
