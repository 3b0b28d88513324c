// Words and numbers in the reader's language.

import { catalogue } from "./catalogue.js";
import { recall } from "./place.js";

export const language = () => (String(recall("language") ?? navigator.language).startsWith("vi") ? "vi" : "en");

export const locale = () => (language() === "vi" ? "vi-VN" : "en-GB");

/** @param {number} value */
export const numberText = (value) => (Math.round(value * 100) / 100).toLocaleString(locale());

/** @param {string} key @returns {key is Phrase} */
export const isPhrase = (key) => Object.hasOwn(catalogue, key);

/**
 * A phrase with its `{names}` filled in. In `one|many`, the value `n` chooses.
 * @param {Phrase} key
 * @param {Record<string, string | number>} values
 */
export function t(key, values = {}) {
  const forms = catalogue[key][language() === "vi" ? 1 : 0].split("|");
  return (forms.at(values.n === 1 ? 0 : -1) ?? "").replace(/\{(\w+)\}/g, (_, name) => {
    const value = values[name] ?? "";
    return typeof value === "number" ? numberText(value) : value;
  });
}

/** The options of a list whose values are phrases. @param {readonly Phrase[]} values @returns {[string, string][]} */
export const choices = (values) => values.map((value) => [value, t(value)]);

/** Narrows what a list or an address gave. @template {string} T @param {readonly T[]} values @param {unknown} given */
export const oneOf = (values, given) => values.find((value) => value === given);

export const ORGANIZATIONS = /** @type {const} */ (["YOUTH_UNION", "STUDENT_ASSOCIATION"]);
