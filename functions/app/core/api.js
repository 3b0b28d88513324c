// Calls to the API, typed by its OpenAPI document. Waiting out a busy server and renewing a login happen here.

import { apiLink, storageKey } from "./place.js";
import { currentLogin, hasExpired, keepLogin } from "./session.js";
import { isPhrase, language, t } from "./text.js";
import { toast } from "./toast.js";

const MOST_RETRIES = 3;
const LONGEST_WAIT_SECONDS = 30;
const ISO_MOMENT = /(\d{4}-\d\d-\d\d)T(\d\d:\d\d)(:\d\d)?/g;

export class Refusal extends Error {
  /** @param {number} status 0 if nothing answered @param {Partial<Schema["Error"]>} answer */
  constructor(status, { code = "", message, errors }) {
    const phrase = `error.${code}`;
    // The API speaks English, and its own words say more than ours.
    const ours = isPhrase(phrase) && (language() !== "en" || !message) ? t(phrase) : undefined;
    super(ours ?? message?.replace(ISO_MOMENT, "$1 $2") ?? t("error.INTERNAL_ERROR"));
    this.status = status;
    this.code = code;
    this.errors = errors ?? [this.message];
  }
}

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/** @param {number} seconds */
export const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, seconds * 1000));

/** @type {() => Promise<boolean>} */
let askToLogInAgain = async () => false;

/** @param {() => Promise<boolean>} ask resolves to whether the same person has logged in again */
export function onExpiredLogin(ask) {
  askToLogInAgain = ask;
}

/** A list is a repeated part, an object a JSON part, and a blank value no part. @param {object} parts */
function multipart(parts) {
  const form = new FormData();
  for (const [name, values] of Object.entries(parts)) {
    for (const value of [values].flat().filter((value) => (value ?? "") !== "")) {
      form.append(name, typeof value === "object" ? JSON.stringify(value) : String(value));
    }
  }
  return form;
}

/** @param {Route} route @param {AnyInput} input */
function addressOf(route, { path = {}, query = {} }) {
  const values = new Map(Object.entries(path));
  const filled = (route.split(" ")[1] ?? "").replace(/\{(\w+)\}/g, (_, name) =>
    String(values.get(name)).split("/").map(encodeURIComponent).join("/"),
  );
  const given = new URLSearchParams(Object.entries(query).filter(([, value]) => (value ?? "") !== "")).toString();
  return apiLink(given ? `${filled}?${given}` : filled);
}

/** @param {Route} route @param {AnyInput} input @param {string | undefined} token */
async function sendPatiently(route, input, token) {
  const headers = new Headers(token ? { authorization: `Bearer ${token}` } : {});
  if (input.body) headers.set("content-type", "application/json");
  const body = input.form ? multipart(input.form) : JSON.stringify(input.body);
  for (let retries = 0; ; retries++) {
    const response = await fetch(addressOf(route, input), { method: route.split(" ")[0], headers, body }).catch(() => {
      throw new Refusal(0, { code: "OFFLINE" });
    });
    if (response.ok) return response;
    // API Gateway's own refusals have no envelope and no `Retry-After`.
    const refusal = new Refusal(response.status, await response.json().catch(() => ({})));
    const seconds = Number(response.headers.get("retry-after")) || 2 ** retries;
    // Sending a wrong password again would only lengthen the wait.
    const isBusy = [429, 503].includes(response.status) && refusal.code !== "TOO_MANY_ATTEMPTS";
    if (!isBusy || retries === MOST_RETRIES || seconds > LONGEST_WAIT_SECONDS) throw refusal;
    toast(t("busy", { n: seconds }));
    await pause(seconds + Math.random() / 2);
  }
}

/** Whether there is now a newer login than `stale`. @param {Schema["Login"]} stale */
async function renewLogin(stale) {
  const renew = async () => {
    if (currentLogin()?.token !== stale.token) return currentLogin()?.id === stale.id;
    try {
      /** @type {JsonBody<"POST /api/auth/refresh">} */
      const body = { refreshToken: stale.refreshToken };
      keepLogin((await (await sendPatiently("POST /api/auth/refresh", { body }, undefined)).json()).data);
      return true;
    } catch (error) {
      if (error instanceof Refusal && [400, 401, 403].includes(error.status)) return false;
      throw error;
    }
  };
  // One tab at a time. Plain HTTP has no locks, and there the API's ten seconds of grace do the same.
  return "locks" in navigator ? navigator.locks.request(storageKey("login"), renew) : renew();
}

/** Routes that need no login, and whose 401 is about what was typed. */
const BEFORE_LOGIN = /\/config$|\/auth\/(login|register|sso\/|password\/|email\/verify)/;

/** @param {Route} route @param {AnyInput} input */
async function sendAsUser(route, input) {
  const login = currentLogin();
  // The token goes along even so, because it tells the login's throttle that this browser is the owner's.
  if (!login || BEFORE_LOGIN.test(route)) return sendPatiently(route, input, login?.token);
  // A public route would take an expired token for a guest, and not say so.
  if (hasExpired(login)) await renewLogin(login);
  const used = currentLogin() ?? login;
  try {
    return await sendPatiently(route, input, used.token);
  } catch (error) {
    if (!(error instanceof Refusal && error.status === 401)) throw error;
    // Someone who is logging out, or has meanwhile, is not asked to log in.
    const mayAsk = () => route !== "POST /api/auth/logout" && currentLogin()?.id === used.id;
    if (!(await renewLogin(used)) && !(mayAsk() && (await askToLogInAgain()))) throw error;
    return sendPatiently(route, input, currentLogin()?.token);
  }
}

/**
 * @template {Route} R
 * @template Body
 * @param {R} route
 * @param {Inputs<R, Body>} input
 * @returns {Promise<Data<R>>}
 */
export async function api(route, ...input) {
  const answer = await (await sendAsUser(route, /** @type {AnyInput} */ (input[0] ?? {}))).json();
  if (answer.truncated) toast(t("truncated"));
  return answer.data;
}

/** For a route that answers with a file. @template {Route} R @param {R} route @param {Inputs<R>} input */
export const apiFile = (route, ...input) => sendAsUser(route, /** @type {AnyInput} */ (input[0] ?? {}));

/** @type {Schema["Config"] | undefined} */
let knownConfig;

export const config = async () => (knownConfig ??= await api("GET /api/config"));
