// A new student's or organizer's account.

import { api, choices, config, go, h, heading, link, loginThen, note, t, toast } from "../main.js";
import { form } from "../parts/form.js";
import { soloCard } from "../parts/layout.js";
import { logIn, newPasswordField, signOnLink } from "../parts/login.js";

/** @param {Schema["Config"]} rules @param {string} next */
function signUpForm(rules, next) {
  const domains = rules.allowedEmailDomains.join(", ");
  const element = form({
    fields: {
      role: { label: "signUp.role", options: choices(["STUDENT", "ORGANIZER"]) },
      firstName: { label: "firstName", required: true, half: true, attributes: { autocomplete: "given-name" } },
      lastName: { label: "lastName", required: true, half: true, attributes: { autocomplete: "family-name" } },
      email: {
        label: "email",
        type: "email",
        required: true,
        hint: domains && t("email.domains", { domains }),
        attributes: { autocomplete: "email" },
      },
      password: newPasswordField("password", rules),
      studentID: { label: "studentID", hint: t("studentID.hint") },
      organizationName: { label: "club" },
    },
    button: t("signUp.title"),
    async submit({ role, ...details }) {
      await api("POST /api/auth/register", { body: { ...details, role: role === "STUDENT" ? role : "ORGANIZER" } });
      await logIn({ email: details.email, password: details.password });
      await go(next || (role === "STUDENT" ? "events" : "organize"), { replace: true });
      toast(t("signUp.done"));
    },
  });
  const showRoleFields = () => {
    const isStudent = new FormData(element).get("role") === "STUDENT";
    element.querySelector(".field:has([name=studentID])")?.toggleAttribute("hidden", !isStudent);
    element.querySelector(".field:has([name=organizationName])")?.toggleAttribute("hidden", isStudent);
  };
  element.onchange = showRoleFields;
  showRoleFields();
  return element;
}

/** @param {Visit} visit */
export default async function signUpScreen({ query }) {
  const [rules, next] = [await config(), query.get("next") ?? ""];
  return soloCard(
    heading(t("signUp.title")),
    rules.ssoEnabled && signOnLink(next),
    rules.passwordSignUp ? signUpForm(rules, next) : note("info", t("error.SIGN_UP_CLOSED")),
    h("p", "muted", t("signUp.known"), " ", link(loginThen(next), "", t("logIn"))),
  );
}
