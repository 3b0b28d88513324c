// Choosing files, which go straight to S3 while the rest of the form is filled in.

import { Refusal, action, api, fill, h, icon, messageOf, numberText, pause, t } from "../main.js";

const AT_ONCE = 3;
const ATTEMPTS = 3;
const MEBIBYTE = 1024 * 1024;

/** `fetch` cannot tell how much it has sent. @param {Schema["UploadTicket"]} ticket @param {File} file @param {HTMLProgressElement} progress */
const put = (ticket, file, progress) =>
  new Promise((resolve) => {
    const request = new XMLHttpRequest();
    request.open(ticket.method, ticket.url);
    for (const [name, value] of Object.entries(ticket.headers)) {
      if (name.toLowerCase() !== "content-length") request.setRequestHeader(name, value);
    }
    request.upload.onprogress = ({ loaded }) => (progress.value = loaded);
    request.onloadend = () => resolve(request.status === 200);
    request.send(file);
  });

/** @param {File} file @param {HTMLProgressElement} progress */
async function upload(file, progress) {
  const body = { name: file.name, size: file.size, contentType: file.type || null };
  for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
    // A new address each time, since a slow attempt may have outlived the last.
    const ticket = await api("POST /api/uploads", { body });
    if (await put(ticket, file, progress)) return ticket.uploadID;
    if (attempt < ATTEMPTS) await pause(attempt);
  }
  throw new Refusal(0, { code: "UPLOAD_FAILED" });
}

/** @type {Promise<unknown>[]} */
const lanes = Array(AT_ONCE).fill(Promise.resolve());

/** @template T @param {() => Promise<T>} work */
function inTurn(work) {
  const done = (lanes.shift() ?? Promise.resolve()).then(work);
  lanes.push(done.catch(() => {}));
  return done;
}

/** @param {File} file @param {() => void} remove @param {() => void} onStored */
function chosenFile(file, remove, onStored) {
  const state = h("div", "upload-state");
  const send = async () => {
    const progress = h("progress", { max: file.size, value: 0, "aria-label": file.name });
    fill(state, progress);
    try {
      const id = await inTurn(() => upload(file, progress));
      fill(state, h("span", "stored", icon("check"), `${numberText(Math.max(0.01, file.size / MEBIBYTE))} MB`));
      onStored();
      return id;
    } catch (error) {
      const retry = action(t("retry"), () => (chosen.id = send()), "small");
      fill(state, h("span", { class: "field-error", role: "alert" }, messageOf(error)), retry);
      return null;
    }
  };
  const removal = h(
    "button",
    { type: "button", class: "round", "aria-label": t("remove.named", { name: file.name }), onclick: remove },
    icon("cross"),
  );
  const chosen = { element: h("li", "", h("span", "upload-name", file.name), state, removal), id: send() };
  return chosen;
}

/** @param {{ label: Phrase, hint?: string, accept?: string, multiple?: boolean, onChange?: () => void }} options */
export function filePicker({ label, hint, accept, multiple = false, onChange = () => {} }) {
  /** @type {Set<ReturnType<typeof chosenFile>>} */
  const files = new Set();
  const [input, list] = [h("input", { type: "file", accept, multiple, "aria-label": t(label) }), h("ul", "uploads")];
  const draw = () =>
    fill(
      list,
      [...files].map((file) => file.element),
    );
  input.onchange = () => {
    if (!multiple) files.clear();
    for (const file of input.files ?? []) {
      const remove = () => {
        files.delete(chosen);
        draw();
        input.focus();
        onChange();
      };
      const chosen = chosenFile(file, remove, onChange);
      files.add(chosen);
    }
    input.value = "";
    draw();
  };
  return {
    element: h(
      "div",
      "field",
      h("span", "label", t(label)),
      h("div", "drop", icon("plus"), t(multiple ? "files.choose" : "file.choose"), input),
      hint && h("p", "hint", hint),
      list,
    ),
    /** Waits for those on their way, and fails if one did not arrive. */
    async ids() {
      const ids = await Promise.all([...files].map((file) => file.id));
      if (ids.includes(null)) throw new Refusal(0, { code: "UPLOADS_MISSING" });
      return ids.filter((id) => id !== null);
    },
  };
}
