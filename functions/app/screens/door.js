// Checking people in: by camera, by a ticket's link, by a hand scanner or by a typed number.

import { action, api, fill, h, heading, icon, messageOf, t } from "../main.js";
import { cameraScanner } from "../parts/camera.js";
import { labelled } from "../parts/form.js";

/** A ticket's code, alone or at the end of its link. */
const TICKET = /\d+-[0-9A-F]{32}$/i;

/** @param {Visit} visit */
export default async function doorScreen({ id, signal }) {
  const path = { eventID: id };
  const event = await api("GET /api/events/{eventID}", { path });
  const verdict = h("div", { class: "verdict", role: "status" }, icon("scan"), h("b", "", t("door.ready")));
  /** @param {"good" | "bad" | ""} tone @param {Child[]} words */
  const announce = (tone, ...words) => {
    verdict.className = `verdict ${tone}`;
    fill(verdict, icon(tone === "good" ? "check" : tone === "bad" ? "cross" : "ticket"), words);
  };

  /** @param {string} read */
  const admit = async (read) => {
    const code = read.match(TICKET)?.[0];
    announce("", h("b", "", t("loading")));
    try {
      const guest = await api("POST /api/checkins/event/{eventID}", {
        path,
        body: code ? { code } : { studentID: read },
      });
      announce(
        "good",
        h("b", "", guest.name),
        h("p", "", [t(guest.attendanceType), guest.studentID].filter(Boolean).join(" · ")),
      );
    } catch (error) {
      announce("bad", h("b", "", messageOf(error)));
    }
  };

  // Anyone can send a link, so opening one only offers its ticket.
  const linked = location.hash.match(TICKET)?.[0];
  if (linked) {
    history.replaceState(null, "", location.pathname);
    announce(
      "",
      h("b", "", t("door.linked")),
      action(t("door.admitLinked"), () => admit(linked), "primary large"),
    );
  }

  const attributes = { autocomplete: "off", autofocus: !linked && matchMedia("(pointer: fine)").matches };
  const entry = labelled("entry", { label: "door.entry", required: true, attributes });
  const typed = h("form", "filters", entry.element, h("button", "button primary", t("door.admit")));
  typed.onsubmit = (submission) => {
    submission.preventDefault();
    // Emptied at once, so that a scanner can send the next code while this one is on its way.
    const read = entry.control.value.trim();
    typed.reset();
    if (read) void admit(read);
  };
  return h(
    "div",
    "narrow stack",
    heading(t("door"), { back: [`events/${id}`, event.title] }),
    verdict,
    h("div", "card stack", typed, cameraScanner(admit, signal)),
  );
}
