// Files on their way to the reader.

import { action, apiFile, apiLink, h, icon, t, toast } from "../main.js";

const KEEP_DOWNLOAD_MS = 60_000;

/** A link cannot carry a token, so the file is fetched and then handed over. @param {Response} response @param {string} name */
export async function save(response, name) {
  const href = URL.createObjectURL(await response.blob());
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_DOWNLOAD_MS);
  if (response.headers.has("x-truncated")) toast(t("truncated"));
}

/** @param {string} words @param {string} name @param {() => Promise<Response>} fetchFile */
export const downloadButton = (words, name, fetchFile) =>
  action([icon("download"), words], async () => save(await fetchFile(), name));

/** The token opens the file for longer than a path's signature would. @param {string} stored */
const unsigned = (stored) => stored.replace(/\?.*/, "");

/** @param {string} stored such as `uploads/reports/1/photos/…` */
export const storedFile = (stored) =>
  apiFile("GET /api/uploads/{path}", { path: { path: unsigned(stored).replace(/^uploads\//, "") } });

/** Without its folder and its random prefix. @param {string} stored */
export const storedName = (stored) => unsigned(stored).replace(/^.*\/[^_]*_/, "");

/** @param {string} json @returns {{ name: string, path: string, size: string }[]} */
export const attachmentsIn = (json) => JSON.parse(json);

/** @param {string} json */
export function attachmentLinks(json) {
  const links = attachmentsIn(json).map(({ name, path }) => {
    const href = apiLink(`/api/${path.split("/").map(encodeURIComponent).join("/")}`);
    return h("a", { class: "button", href, target: "_blank" }, icon("file"), name);
  });
  return links.length > 0 && h("div", "actions", links);
}
