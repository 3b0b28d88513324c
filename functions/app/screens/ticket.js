// The ticket for one event. Once it has been seen, it opens without a network.

import {
  Refusal,
  action,
  api,
  appLink,
  appRoot,
  coverOf,
  currentLogin,
  detail,
  go,
  h,
  icon,
  link,
  note,
  pause,
  recall,
  remember,
  slotText,
  t,
} from "../main.js";
import { askFirst } from "../parts/dialog.js";

/** @typedef {{ seat: Schema["Registration"], ticket: Schema["Ticket"] }} Held */

/** A crowded hall's network more often hangs than fails. */
const PATIENCE_SECONDS = 4;

const keptTickets = () => /** @type {Record<number, Held | undefined>} */ (recall("tickets") ?? {});

/** @param {number} eventID @param {Held | undefined} held */
const keep = (eventID, held) => remember("tickets", { ...keptTickets(), [eventID]: held });

/** @param {number} eventID @returns {Promise<Held>} */
async function fetchTicket(eventID) {
  const seat = (await api("GET /api/registrations/me")).find((seat) => seat.eventID === eventID);
  if (!seat) throw new Refusal(404, { code: "NO_SEAT" });
  const path = { registrationID: seat.registrationID };
  return { seat, ticket: await api("GET /api/registrations/{registrationID}/ticket", { path }) };
}

/** Lets this page be reloaded offline. It needs HTTPS or localhost. */
async function keepPage() {
  const loaded = performance.getEntriesByType("resource").map(({ name }) => name);
  const [page, cache] = [location.href, await caches.open(appRoot.pathname)];
  await cache.addAll([...new Set([page, ...loaded.filter((name) => name.startsWith(appRoot.href))])]);
  await navigator.serviceWorker.register(appLink("offline.js"), { scope: appLink("tickets/") });
}

/** @param {Held} held */
function cancelButton({ seat: { registrationID, eventID } }) {
  const cancel = () => api("DELETE /api/registrations/{registrationID}", { path: { registrationID } });
  const work = async () => {
    if (!(await askFirst(t("seat.cancel"), t("seat.cancel.warning"), cancel))) return;
    keep(eventID, undefined);
    await go("tickets");
  };
  return action(t("seat.cancel"), work, "risky");
}

/** @param {Visit} visit */
export default async function ticketScreen({ id }) {
  const kept = keptTickets()[id];
  const attempts = kept ? [fetchTicket(id), pause(PATIENCE_SECONDS).then(() => kept)] : [fetchTicket(id)];
  const held = await Promise.race(attempts).catch((error) => {
    const isRefused = error instanceof Refusal && [400, 403, 404].includes(error.status);
    if (isRefused) keep(id, undefined);
    if (isRefused || !kept) throw error;
    return kept;
  });
  keep(id, held);
  // Without it the ticket is still kept, and only a reload needs the network.
  if (held !== kept) keepPage().catch(() => {});

  const [{ seat, ticket }, me] = [held, currentLogin()];
  return h(
    "div",
    "solo stack",
    link("tickets", "back", icon("back"), t("tickets")),
    held === kept && note("info", t("ticket.offline")),
    h(
      "article",
      "card ticket",
      h(
        "div",
        `banner ${coverOf(id)}`,
        h("h1", { tabindex: -1 }, seat.eventTitle),
        detail("clock", slotText(seat)),
        detail("pin", seat.venue),
      ),
      h("img", {
        src: `data:image/svg+xml,${encodeURIComponent(ticket.doorQrSvg)}`,
        alt: t("ticket.qr"),
        width: 264,
        height: 264,
      }),
      h("b", "", `${me?.firstName} ${me?.lastName}`),
      h("code", "", ticket.code),
    ),
    held !== kept && cancelButton(held),
  );
}
