// Where the app is served, and what it keeps in this browser.

/** The page names it relatively, so it is right under any stage or domain. */
export const appRoot = new URL(document.documentElement.dataset.root ?? "", location.href);

/** @param {string} path below the app, such as `events/7` */
export const appLink = (path) => appRoot.pathname + path;

/** @param {string} path from the API's root, such as `/api/config` */
export const apiLink = (path) => new URL(`..${path}`, appRoot).href;

/** Two stages on one host share an origin, and so their storage. @param {string} name */
export const storageKey = (name) => `${appRoot.pathname}${name}`;

/** Stands in where the browser refuses storage. @type {Map<string, unknown>} */
const unstored = new Map();

/** @param {string} name @returns {unknown} */
export function recall(name) {
  try {
    return unstored.get(name) ?? JSON.parse(localStorage.getItem(storageKey(name)) ?? "null");
  } catch {
    return null;
  }
}

/** @param {string} name @param {unknown} value null forgets it */
export function remember(name, value) {
  try {
    unstored.delete(name);
    if (value === null) localStorage.removeItem(storageKey(name));
    else localStorage.setItem(storageKey(name), JSON.stringify(value));
  } catch {
    unstored.set(name, value);
  }
}
