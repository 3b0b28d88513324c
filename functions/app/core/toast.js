// Short messages that go away by themselves.

import { h, region } from "./dom.js";

const TOAST_MS = 6000;

/** @param {string} words @param {"good" | "bad"} tone */
export function toast(words, tone = "good") {
  const [toasts, message] = [region("toasts"), h("p", `toast ${tone}`, words)];
  // Shown anew, so that it lies above a dialog that has opened since.
  toasts.hidePopover();
  toasts.showPopover();
  toasts.replaceChildren(message);
  setTimeout(() => message.remove(), TOAST_MS);
}
