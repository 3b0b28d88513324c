// Who is logged in. Storage is the only copy, so that every tab sees the same login.

import { recall, remember } from "./place.js";

export const currentLogin = () => /** @type {Schema["Login"] | null} */ (recall("login"));

/** @param {Schema["Login"] | null} login */
export function keepLogin(login) {
  if (login?.id !== currentLogin()?.id) remember("tickets", null);
  remember("login", login);
}

/** @param {Schema["Role"]} role */
export const hasRole = (role) => currentLogin()?.role === role;

export const isSuperAdmin = () => currentLogin()?.adminLevel === "SUPER_ADMIN";

export const department = () => currentLogin()?.adminDepartment ?? null;

export const isStaff = () => isSuperAdmin() || department() !== null;

/** @param {Schema["Login"]} login */
export function hasExpired(login) {
  const claims = atob((login.token.split(".")[1] ?? "").replaceAll("-", "+").replaceAll("_", "/"));
  return Number(JSON.parse(claims).exp) * 1000 <= Date.now();
}
