// Logging in, on its own screen or over a form whose login has run out.

import {
  action,
  api,
  apiLink,
  appRoot,
  config,
  currentLogin,
  go,
  h,
  keepLogin,
  loginThen,
  storageKey,
  t,
} from "../main.js";
import { openDialog } from "./dialog.js";
import { form } from "./form.js";

/** @param {JsonBody<"POST /api/auth/login">} body */
export const logIn = async (body) => keepLogin(await api("POST /api/auth/login", { body }));

/** @param {() => unknown} then @param {{ email?: string, beside?: Child }} more */
export const loginForm = (then, { email, beside }) =>
  form({
    fields: {
      email: { label: "email", type: "email", value: email, required: true, attributes: { autocomplete: "username" } },
      password: {
        label: "password",
        type: "password",
        required: true,
        attributes: { autocomplete: "current-password" },
      },
    },
    button: t("logIn"),
    beside,
    submit: (values) => logIn(values).then(then),
  });

/** @param {string} next the screen to come back to @param {Attributes} attributes */
export function signOnLink(next, attributes = {}) {
  const query = new URLSearchParams({ returnTo: appRoot.href + loginThen(next) });
  return h("a", { class: "button", href: apiLink(`/api/auth/sso/start?${query}`), ...attributes }, t("signOn"));
}

/** @param {Phrase} label @param {Schema["Config"]} rules @returns {Field} */
export const newPasswordField = (label, { passwordMinLength, passwordMaxBytes }) => ({
  label,
  type: "password",
  required: true,
  hint: t("password.hint", { n: passwordMinLength }),
  errors: ["Password"],
  attributes: { autocomplete: "new-password", minlength: passwordMinLength, maxlength: passwordMaxBytes },
});

/** @param {(isDone: boolean) => void} close */
function leave(close) {
  keepLogin(null);
  close(false);
}

async function loginDialog() {
  const [stale, { ssoEnabled }, open] = [currentLogin(), await config(), new AbortController()];
  const isLoggedIn = await openDialog(t("login.expired"), (close) => {
    // A sign-on happens in another tab, so that this one keeps what was typed.
    addEventListener("storage", ({ key, newValue }) => key === storageKey("login") && close(newValue !== null), open);
    return [
      h("p", "muted", t("login.expired.lead")),
      ssoEnabled && signOnLink("events", { target: "_blank" }),
      loginForm(() => close(true), { email: stale?.email, beside: action(t("logOut"), () => leave(close), "quiet") }),
    ];
  });
  open.abort();
  // Escape leaves the screen as it is, with what was typed.
  if (currentLogin()?.id === stale?.id) return isLoggedIn;
  void go("events");
  return false;
}

/** @type {Promise<boolean> | undefined} */
let asking;

/** All the calls that are waiting share one dialog. */
export const askForLogin = () => (asking ??= loginDialog().finally(() => (asking = undefined)));
