// Handing on an address.

import { action, h, icon, t, toast } from "../main.js";
import { openDialog } from "./dialog.js";

/** For copying by hand. @param {string} url */
export function addressBox(url) {
  const box = h("input", { readonly: true, value: url, "aria-label": t("link") });
  box.onfocus = () => box.select();
  return box;
}

/** @param {string} title @param {string} url */
async function share(title, url) {
  // It also rejects when the reader closes the sheet, which is no failure.
  if (navigator.share) return navigator.share({ title, url }).catch(() => {});
  try {
    await navigator.clipboard.writeText(url);
    toast(t("copied"));
  } catch {
    await openDialog(t("share"), (close) => [addressBox(url), action(t("close"), () => close(true))]);
  }
}

/** @param {string} title @param {string} url */
export const shareButton = (title, url) => action([icon("share"), t("share")], () => share(title, url));
