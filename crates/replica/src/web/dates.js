import { scenario } from "/dom.js";
import { say } from "/words.js";

export const DAY = 86400000;
const parts = new Intl.DateTimeFormat("sv", { timeZone: scenario.zone, dateStyle: "short", timeStyle: "medium" });
// No zone changes its offset within one, and Intl is slow.
const QUARTER_HOUR = 900000;
const offsets = new Map();
const pad = (number) => String(number).padStart(2, "0");

/**
 * The mailbox's wall clock at an instant, held in a Date's UTC fields.
 * @param {string | number} instant
 */
export function wall(instant) {
  const time = new Date(instant).getTime();
  const quarter = time - (time % QUARTER_HOUR);
  if (!offsets.has(quarter)) offsets.set(quarter, new Date(`${parts.format(quarter).replace(" ", "T")}Z`) - quarter);
  return new Date(time + offsets.get(quarter));
}

/** @param {Date} date */
export const dayNumber = (date) => Math.floor(date / DAY);

/**
 * @param {Date} date
 * @param {string} pattern
 */
export function spell(date, pattern) {
  const [year, month, day, hour] = [date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate(), date.getUTCHours()];
  const english = (options) => date.toLocaleDateString("en-US", { timeZone: "UTC", ...options });
  const fields = {
    yyyy: () => year,
    yy: () => pad(year % 100),
    MMMM: () => english({ month: "long" }),
    MMM: () => english({ month: "short" }),
    MM: () => pad(month),
    M: () => month,
    dddd: () => english({ weekday: "long" }),
    ddd: () => say("Sun Mon Tue Wed Thu Fri Sat").split(" ")[date.getUTCDay()],
    dd: () => pad(day),
    d: () => day,
    HH: () => pad(hour),
    H: () => hour,
    h: () => hour % 12 || 12,
    mm: () => pad(date.getUTCMinutes()),
    tt: () => (hour < 12 ? "AM" : "PM"),
  };
  return pattern.replace(/y+|M+|d+|H+|h|mm|tt/g, (field) => fields[field]());
}

/** @param {string} instant */
export const full = (instant) =>
  spell(wall(instant), scenario.language === "ja" ? `${scenario.date_format} ddd ${scenario.time_format}` : `ddd ${scenario.date_format} ${scenario.time_format}`);

/** @param {string | number} instant */
export const daysAgo = (instant) => dayNumber(wall(Date.now())) - dayNumber(wall(instant));

/**
 * Less of the time and more of the date, as mail ages.
 * @param {string | number} instant
 */
export function short(instant) {
  const age = daysAgo(instant);
  if (age < 3) return spell(wall(instant), age <= 0 ? scenario.time_format : `ddd ${scenario.time_format}`);
  return spell(wall(instant), age < 30 ? `ddd ${scenario.date_format.replace(/\W?y+\W?/, "")}` : scenario.date_format);
}
