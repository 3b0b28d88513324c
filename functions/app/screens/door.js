// Checking people in: by camera, by a ticket's link, by a hand scanner or by a typed number.

import { Refusal, action, api, fill, h, heading, icon, messageOf, t, timeText } from "../main.js";
import { cameraScanner } from "../parts/camera.js";
import { labelled } from "../parts/form.js";
import { figures, group, row } from "../parts/layout.js";

/** A ticket's code, alone or at the end of its link. */
const TICKET = /\d+-[0-9A-F]{32}$/i;
/** How often the count takes in the other doors. The list is long, so a scan does not read it again. */
const RECOUNT_MS = 30_000;
const LATEST = 20;

/** @param {Schema["Admission"]} guest */
const standingOf = (guest) => [t(guest.attendanceType), guest.studentID].filter(Boolean).join(" · ");

/** The running count and the latest arrivals. @param {number} eventID @param {AbortSignal} signal @param {(guest: Schema["Admission"]) => void} onUndo */
async function arrivalsAt(eventID, signal, onUndo) {
  const [path, counts, list] = [{ eventID }, h("div"), h("div")];
  let door = await api("GET /api/checkins/event/{eventID}", { path });

  /** @param {Schema["Admission"]} guest */
  const arrivalRow = (guest) => {
    const undo = async () => {
      await api("DELETE /api/checkins/event/{eventID}", { path, query: { userID: guest.userID } });
      onUndo(guest);
      await recount();
    };
    return row({
      title: guest.name,
      lines: [`${timeText(guest.checkedInAt.slice(11))} · ${standingOf(guest)}`],
      end: action(t("undo"), undo, "small"),
    });
  };
  const draw = () => {
    fill(
      counts,
      figures([
        ["door.in", door.checkedInCount],
        ["door.expected", door.registeredCount],
        ["walkIns", door.walkInCount],
      ]),
    );
    fill(list, group(t("door.latest"), door.checkIns.slice(0, LATEST).map(arrivalRow)));
  };
  const recount = async () => {
    door = await api("GET /api/checkins/event/{eventID}", { path });
    draw();
  };
  /** @param {Schema["Admission"]} guest */
  const add = (guest) => {
    if (door.checkIns.some(({ userID }) => userID === guest.userID)) return;
    door.checkIns.unshift(guest);
    door.checkedInCount += 1;
    door.walkInCount += Number(guest.attendanceType === "WALK_IN");
    draw();
  };

  // A failure only leaves the count as it was. The next scan shows what is wrong.
  const tick = () => {
    if (signal.aborted) return clearInterval(timer);
    if (!document.hidden && !list.contains(document.activeElement)) recount().catch(() => {});
  };
  const timer = setInterval(tick, RECOUNT_MS);
  draw();
  return { counts, list, add };
}

/** @param {Visit} visit */
export default async function doorScreen({ id, signal }) {
  const path = { eventID: id };
  const verdict = h("div", { class: "verdict", role: "status" }, icon("scan"), h("b", "", t("door.ready")));
  /** @param {"good" | "bad" | ""} tone @param {Child[]} words */
  const announce = (tone, ...words) => {
    verdict.className = `verdict ${tone}`;
    fill(verdict, icon(tone === "good" ? "check" : tone === "bad" ? "cross" : "ticket"), words);
  };
  const [event, arrivals] = await Promise.all([
    api("GET /api/events/{eventID}", { path }),
    arrivalsAt(id, signal, ({ name }) => announce("", h("b", "", t("door.undone")), h("p", "", name))),
  ]);

  /** @param {string} read */
  const admit = async (read) => {
    const code = read.match(TICKET)?.[0];
    announce("", h("b", "", t("loading")));
    try {
      const guest = await api("POST /api/checkins/event/{eventID}", {
        path,
        body: code ? { code } : { studentID: read },
      });
      announce("good", h("b", "", guest.name), h("p", "", standingOf(guest)));
      arrivals.add(guest);
    } catch (error) {
      const isRepeat = error instanceof Refusal && error.code === "ALREADY_CHECKED_IN";
      const firstTime = isRepeat && error.errors[0]?.match(/\d\d:\d\d/)?.[0];
      announce("bad", h("b", "", firstTime ? t("door.repeat", { time: firstTime }) : messageOf(error)));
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
    arrivals.counts,
    arrivals.list,
  );
}
