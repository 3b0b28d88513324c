// The campus clock. The API's times have no offset, so they are read and shown as UTC, which no device's zone shifts.

import { config } from "./api.js";
import { locale } from "./text.js";

/** Making one costs far more than using it. @type {Map<string, Intl.DateTimeFormat>} */
const dateFormats = new Map();
const UNBROKEN_DASH = "\u2060–\u2060";

/** @param {string} wall a day, or a day and a time @param {Intl.DateTimeFormatOptions} parts */
export function wallText(wall, parts) {
  const moment = new Date(wall.includes("T") ? `${wall}Z` : wall);
  const key = JSON.stringify([locale(), parts]);
  const format = dateFormats.get(key) ?? new Intl.DateTimeFormat(locale(), { ...parts, timeZone: "UTC" });
  dateFormats.set(key, format);
  return format.format(moment);
}

/** @param {string} day */
export function dayText(day) {
  const year = day.startsWith(String(new Date().getFullYear())) ? undefined : "numeric";
  return wallText(day, { weekday: "short", day: "numeric", month: "short", year });
}

/** @param {string} time */
export const timeText = (time) => time.slice(0, 5);

/** @param {string} wall */
export const momentText = (wall) => `${wallText(wall, { dateStyle: "medium" })}, ${timeText(wall.slice(11))}`;

/** @param {{ eventDate: string, startTime: string, endTime: string, endDate?: string | null }} slot */
export function slotText({ eventDate, startTime, endDate, endTime }) {
  const end = endDate && endDate !== eventDate ? ` – ${dayText(endDate)} · ` : UNBROKEN_DASH;
  return `${dayText(eventDate)} · ${timeText(startTime)}${end}${timeText(endTime)}`;
}

/** In the API's form, so that times compare as text. @param {number} hoursAhead */
export async function campusNow(hoursAhead = 0) {
  const { timeZone } = await config();
  // Swedish writes dates in ISO order.
  return new Date(Date.now() + hoursAhead * 3_600_000).toLocaleString("sv-SE", { timeZone }).replace(" ", "T");
}
