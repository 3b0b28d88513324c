// Modal dialogs.

/** @import { FormPlan } from "./form.js" */
import { action, h, t } from "../main.js";
import { form } from "./form.js";

/**
 * Resolves to whether it was closed as done.
 * @param {string} title
 * @param {(close: (isDone: boolean) => void) => Child} content
 * @returns {Promise<boolean>}
 */
export function openDialog(title, content) {
  const dialog = h("dialog", { "aria-label": title });
  dialog.append(
    h(
      "div",
      "stack",
      h("h2", "", title),
      content((isDone) => dialog.close(isDone ? "done" : "")),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
  const leave = () => dialog.close();
  addEventListener("popstate", leave);
  return new Promise((resolve) => {
    dialog.onclose = () => {
      removeEventListener("popstate", leave);
      dialog.remove();
      resolve(dialog.returnValue === "done");
    };
  });
}

/**
 * A form in a dialog, which stays open until it is sent or dismissed.
 * @template {string} Name
 * @param {string} title
 * @param {FormPlan<Name> & { words?: string }} plan
 */
export const ask = (title, plan) =>
  openDialog(title, (close) => [
    plan.words && h("p", "muted", plan.words),
    form({
      ...plan,
      beside: action(t("dismiss"), () => close(false), "quiet"),
      submit: async (values) => {
        await plan.submit(values);
        close(true);
      },
    }),
  ]);

/** Asks before something that cannot be undone. @param {string} title @param {string} words @param {() => unknown} submit */
export const askFirst = (title, words, submit) =>
  ask(title, { words, fields: {}, button: title, submit, isDangerous: true });
