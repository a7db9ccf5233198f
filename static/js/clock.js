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

/** @param {number} milliseconds Worded as the server words it. */
function countdown(milliseconds) {
  const minutes = Math.floor(Math.abs(milliseconds) / 60_000);
  const length = [minutes >= 60 && `${Math.floor(minutes / 60)} h`, minutes % 60 > 0 && `${minutes % 60} min`].filter(Boolean).join(" ");
  return milliseconds < 0 ? `${length} overdue`.trim() : `${length || "under 1 min"} left`;
}

function tick() {
  // A copy opened with no signal has only the device's clock to go by.
  const now = serverNow() ?? (document.querySelector("[data-copy]") ? Date.now() : undefined);
  if (now === undefined) return;
  for (const age of all("[data-ago]")) setText(age, ago(now - Date.parse(age.getAttribute("datetime") ?? "")));
  // A wait that may have ended must not go on growing.
  for (const wait of document.querySelector("#not-live:not([hidden])") ? [] : all("[data-waited]")) {
    setText(wait.querySelector("b"), `${Math.max(0, Math.floor((now - Date.parse(wait.getAttribute("datetime") ?? "")) / 60_000))} min`);
    wait.classList.toggle("late", now > Date.parse(wait.dataset.waited ?? ""));
  }
  for (const timer of all("[data-due]")) setText(timer.querySelector("b"), countdown(Date.parse(timer.dataset.due ?? "") - now));
}

export function keepTimesCurrent() {
  onUpdate(tick);
  setInterval(tick, 1000);
}
