// Where a reset mail leads.

import { api, config, go, heading, keepLogin, link, t, toast } from "../main.js";
import { form } from "../parts/form.js";
import { soloCard } from "../parts/layout.js";
import { newPasswordField } from "../parts/login.js";

/** @param {Visit} visit */
export default async function resetScreen({ query }) {
  const mailed = query.get("token");
  return soloCard(
    heading(t("password.choose")),
    form({
      fields: {
        token: !mailed && { label: "token", required: true },
        newPassword: newPasswordField("password.new", await config()),
      },
      button: t("password.change"),
      beside: link("forgot", "", t("reset.again")),
      async submit({ token, newPassword }) {
        await api("POST /api/auth/password/reset", { body: { token: mailed || token, newPassword } });
        keepLogin(null);
        await go("login", { replace: true });
        toast(t("password.changed"));
      },
    }),
  );
}
