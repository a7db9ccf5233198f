// Ages and countdowns run on the server's time. The device's own clock may be wrong.

import { all, onUpdate, setText } from "./dom.js";

/** @type {{server: number, wall: number, steady: number} | undefined} */
let anchor;

/** @param {string} serverTime */
export function setServerTime(serverTime) {
  anchor = { server: Date.parse(serverTime), wall: Date.now(), steady: performance.now() };
}

/** @returns {number | undefined} Unknown until the server has said. */
export function serverNow() {
  // The steady clock stops while a phone sleeps, and the wall clock can be set back.
  return anchor && anchor.server + Math.max(Date.now() - anchor.wall, performance.now() - anchor.steady);
}

/**
 * @param {number} time
 * @param {Intl.DateTimeFormatOptions} [more]
 */
export function localTime(time, more = {}) {
  const timeZone = document.getElementById("banners")?.dataset.zone;
  /** @type {(at: number, options?: Intl.DateTimeFormatOptions) => string} */
  const show = (at, options) => new Date(at).toLocaleString("en-US", { timeZone, hourCycle: "h23", hour: "2-digit", minute: "2-digit", ...options });
  // When the clocks go back, an hour happens twice.
  const happensTwice = [-3_600_000, 3_600_000].some((hour) => show(time + hour) === show(time));
  return show(time, { ...more, timeZoneName: happensTwice ? "short" : undefined });
}

/** @param {number} milliseconds */
export function ago(milliseconds) {
  const minutes = Math.floor(milliseconds / 60_000);
  if (minutes < 1) return "just now";
  if (minutes < 60) return `${minutes} min ago`;
  return minutes < 2880 ? `${Math.floor(minutes / 60)} h ago` : `${Math.floor(minutes / 1440)} days ago`;
}

/** @param {number} seconds */
function stopwatch(seconds) {
  const pad = (/** @type {number} */ part) => String(part).padStart(2, "0");
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  return `${hours ? `${hours}:${pad(minutes)}` : minutes}:${pad(seconds % 60)}`;
}

function tick() {
  // A copy opened with no signal has only the device's clock to go by.
  const now = serverNow() ?? (document.querySelector("[data-copy]") ? Date.now() : undefined);
  if (now === undefined) return;
  for (const age of all("[data-ago]")) setText(age, ago(now - Date.parse(age.getAttribute("datetime") ?? "")));
  for (const countdown of all("[data-due]")) {
    const left = Math.trunc((Date.parse(countdown.dataset.due ?? "") - now) / 1000);
    setText(countdown.querySelector("b"), stopwatch(Math.abs(left)));
    setText(countdown.querySelector("span"), left < 0 ? "overdue" : "left");
    countdown.querySelector("progress")?.setAttribute("value", String(Math.max(left, 0)));
  }
}

export function keepTimesCurrent() {
  onUpdate(tick);
  setInterval(tick, 1000);
}
