// Logging in by password, by single sign-on, or as one of the demo's people.

import {
  action,
  api,
  appLink,
  config,
  go,
  h,
  hasRole,
  heading,
  isPhrase,
  isStaff,
  keepLogin,
  link,
  loginThen,
  messageOf,
  note,
  t,
} from "../main.js";
import { soloCard } from "../parts/layout.js";
import { logIn, loginForm, signOnLink } from "../parts/login.js";

const home = () => (hasRole("ORGANIZER") ? "organize" : isStaff() ? "dashboard" : "events");

/** Only `ems serve --demo` puts these in the page. @param {() => unknown} then */
function demoLogins(then) {
  /** @type {{ password: string, logins: [role: string, email: string][] } | null} */
  const demo = JSON.parse(document.documentElement.dataset.demo || "null");
  const buttons = demo?.logins.map(([role, email]) => {
    const phrase = `demo.${role}`;
    return action(
      isPhrase(phrase) ? t(phrase) : role,
      () => logIn({ email, password: demo.password }).then(then),
      "small",
    );
  });
  return buttons && soloCard(h("h2", "", t("demo")), h("div", "actions", buttons));
}

/** @param {Visit} visit */
export default async function loginScreen({ query }) {
  const [next, code] = [query.get("next") ?? "", query.get("code")];
  const proceed = () => go(next || home(), { replace: true });
  // Anyone can write `message` into a link, so it is shown only as the quoted cause of our own sentence.
  let problem = query.has("error") && t("signOn.failed", { why: (query.get("message") ?? "").slice(0, 200) });
  if (code) {
    history.replaceState(null, "", appLink(loginThen(next)));
    try {
      keepLogin(await api("POST /api/auth/sso/exchange", { body: { code } }));
      return void proceed();
    } catch (error) {
      problem = messageOf(error);
    }
  }
  const { ssoEnabled, passwordSignUp } = await config();
  return [
    soloCard(
      heading(t("logIn"), { lead: t("login.lead") }),
      problem && note("bad", problem),
      ssoEnabled && [signOnLink(next), h("p", "or", t("or"))],
      loginForm(proceed, { beside: link("forgot", "", t("password.forgot")) }),
      passwordSignUp &&
        h("p", "muted", t("login.new"), " ", link(`sign-up?${new URLSearchParams({ next })}`, "", t("signUp.title"))),
    ),
    demoLogins(proceed),
  ];
}
