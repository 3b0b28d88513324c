// Forms. The browser checks what it can, and the API's messages are put at the fields that they name.

import { Refusal, fill, h, messageOf, note, t, whileBusy } from "../main.js";

let fieldsMade = 0;

/** @param {Field} field @param {Attributes} attributes */
function controlOf({ type = "text", value, options }, attributes) {
  const text = String(value ?? "");
  if (options) {
    return h(
      "select",
      attributes,
      options.map(([option, words]) => h("option", { value: option, selected: option === text }, words)),
    );
  }
  if (type === "textarea") return h("textarea", { rows: 4, maxlength: 5000, ...attributes }, text);
  if (type === "checkbox") return h("input", { type, checked: text !== "", ...attributes });
  return h("input", { type, value: text, ...attributes });
}

/** A control with its label, hint and place for an error. @param {string} name @param {Field} field */
export function labelled(name, field) {
  const id = `field-${++fieldsMade}`;
  const described = `${id}-error${field.hint ? ` ${id}-hint` : ""}`;
  const control = controlOf(field, {
    id,
    name,
    required: field.required,
    "aria-describedby": described,
    ...field.attributes,
  });
  const error = h("p", { id: `${id}-error`, class: "field-error" });
  const element = h(
    "div",
    `field ${field.half ? "half" : ""} ${field.type === "checkbox" ? "tick" : ""}`,
    h("label", { for: id }, field.name || t(field.label)),
    control,
    field.hint && h("p", { id: `${id}-hint`, class: "hint" }, field.hint),
    error,
  );
  /** @param {string} message */
  const complain = (message) => {
    error.textContent = message;
    control.ariaInvalid = message ? "true" : null;
  };
  control.addEventListener("input", () => complain(""));
  return { element, control, complain, names: [name, ...(field.errors ?? [])] };
}

/** @param {string} text */
const letters = (text) => text.toLowerCase().replace(/[^a-z]|^updated/g, "");

/** @param {unknown} error @param {ReturnType<typeof labelled>[]} fields @returns {string[]} what names no field */
function placeErrors(error, fields) {
  if (!(error instanceof Refusal)) return [messageOf(error)];
  return error.errors.filter((message) => {
    const isNamed = (/** @type {string} */ name) => name === error.code || letters(message).startsWith(letters(name));
    const field = fields.find(({ names }) => names.some(isNamed));
    field?.complain(message);
    return !field;
  });
}

/**
 * @template {string} Name
 * @typedef {object} FormPlan
 * @property {Record<Name, Field | false>} fields a field that is false is left out, and its value is blank
 * @property {string} button
 * @property {(values: Record<Name, string>) => unknown} submit
 * @property {Child} [extra] what goes between the fields and the button
 * @property {Child} [beside] what goes beside the button
 * @property {boolean} [isDangerous]
 */

/** @template {string} Name @param {FormPlan<Name>} plan */
export function form({ fields, button, submit, extra, beside, isDangerous }) {
  const entries = /** @type {[Name, Field | false][]} */ (Object.entries(fields));
  const made = entries.flatMap(([name, field]) => (field ? [labelled(name, field)] : []));
  const problems = h("div", { role: "alert", class: "problems" });
  const send = h("button", `button ${isDangerous ? "danger" : "primary"}`, button);
  const element = h(
    "form",
    "form",
    made.map((field) => field.element),
    extra,
    problems,
    h("div", "actions", send, beside),
  );

  const attempt = async () => {
    const data = new FormData(element);
    const values = Object.fromEntries(entries.map(([name]) => [name, String(data.get(name) ?? "")]));
    fill(problems);
    for (const field of made) field.complain("");
    try {
      await submit(/** @type {Record<Name, string>} */ (values));
    } catch (error) {
      fill(
        problems,
        placeErrors(error, made).map((message) => note("bad", message)),
      );
      made.find(({ control }) => control.ariaInvalid)?.control.focus();
    }
  };
  element.onsubmit = (event) => {
    event.preventDefault();
    void whileBusy(send, attempt);
  };
  return element;
}

/** @param {string} typed */
export const numberOrNull = (typed) => (typed === "" ? null : Number(typed));
