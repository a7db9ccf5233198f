// Tells the person at a hospital's screen, and through a heartbeat the coordinator, whether an alarm would be heard.

import { serverNow } from "./clock.js";
import { base, onUpdate, setText } from "./dom.js";
import { connection, isScreen, refresh } from "./live.js";
import { chimeThatTheAlarmIsOff, setUpSound, soundState } from "./sound.js";

/** @typedef {import("./sound.js").Sound} Sound */
/** @typedef {{sound: Sound, label: string, problem?: string, advice?: string, isLost?: boolean}} Hearing */

const HANDOVER = `bayboard${base}:tab`;
const HEARTBEAT_MS = 10_000;
/** A phone that has just woken is out of touch for a moment, which is not worth a chime. */
const CHIME_AFTER_MS = 3000;

/** @satisfies {Record<string, Hearing>} */
const HEARING = {
  on: { sound: "on", label: "Sound is on" },
  unsure: { sound: "unsure", label: "Sound is unsure", advice: "Silent mode mutes the alarm on this device. Turn it off, and test the sound." },
  mayFallAsleep: { sound: "unsure", label: "Sound is unsure" },
  off: { sound: "off", label: "Sound is off", problem: "Sound is off. Tap anywhere to turn it on." },
  notLive: { sound: "off", label: "Alarm is off", problem: "This screen is not live, so it cannot sound a new alarm.", isLost: true },
  signedOut: { sound: "off", label: "Alarm is off", problem: "This screen is no longer signed in for a hospital, so it cannot sound an alarm.", isLost: true },
};

const isHandheld = matchMedia("(pointer: coarse)").matches;
/** What the server knows this tab by, and how many heartbeats it has sent. */
let tab = { name: crypto.getRandomValues(new Uint32Array(4)).join("-"), number: 0 };
let sent = { at: 0, hearing: /** @type {Hearing | undefined} */ (undefined) };
let [hasStarted, hasLeft, holdsLock, hasChimed] = [false, false, false, false];
let lostSince = 0;

/** @returns {Hearing | undefined} Unknown while the page starts. */
function hearing() {
  const { isSignedOut, isStale, hasBeenLive, hasStream } = connection();
  if (isSignedOut || !isScreen()) return HEARING.signedOut;
  if (isStale) return HEARING.notLive;
  const sound = soundState();
  if (!sound || !hasBeenLive) return undefined;
  // A phone suspends a page that is out of sight. A computer freezes one with no lock, and slows one with no stream.
  const mayFallAsleep = document.hidden && (isHandheld || !holdsLock || !hasStream);
  return sound === "on" && mayFallAsleep ? HEARING.mayFallAsleep : HEARING[sound];
}

/**
 * @param {Hearing} now
 * @param {boolean} isLeaving
 */
function sendHeartbeat(now, isLeaving) {
  tab.number += 1;
  sent = { at: serverNow() ?? 0, hearing: now };
  const body = new URLSearchParams({ screen: tab.name, number: String(tab.number), sound: now.sound, leaving: String(isLeaving) });
  fetch(`${base}/heartbeat`, { method: "POST", body, keepalive: true, signal: AbortSignal.timeout(HEARTBEAT_MS) }).then(
    // It has been signed out, which the page then finds out and says.
    (response) => (response.status === 403 && now !== HEARING.signedOut ? refresh() : undefined),
    () => undefined,
  );
}

/** @param {Hearing | undefined} now */
function show(now) {
  const state = document.getElementById("sound-state");
  setText(state, now?.label ?? "Checking sound…");
  state?.classList.toggle("doubtful", now !== undefined && now.sound !== "on");
  setText(document.getElementById("sound-problem"), now?.problem ?? "");
  setText(document.getElementById("sound-advice"), now?.advice ?? "");
}

/** @param {boolean} isLost */
function chimeOnceIf(isLost) {
  lostSince = isLost ? lostSince || Date.now() : 0;
  const isDue = isLost && Date.now() - lostSince >= CHIME_AFTER_MS;
  if (isDue && !hasChimed) chimeThatTheAlarmIsOff();
  hasChimed = isDue;
}

function check() {
  const now = hearing();
  show(now);
  chimeOnceIf(now?.isLost === true);
  const isDue = now !== HEARING.signedOut && Math.abs((serverNow() ?? 0) - sent.at) >= HEARTBEAT_MS;
  if (now && !hasLeft && (now !== sent.hearing || isDue)) sendHeartbeat(now, false);
}

/** @param {Hearing | undefined} meanwhile What the server takes for true until a next page reports. */
function leave(meanwhile) {
  if (meanwhile && !hasLeft) sendHeartbeat(meanwhile, true);
  hasLeft = true;
}

/** A page's last heartbeat can be lost as it unloads, so the tab's next page carries on under the same name. */
function handOver() {
  leave(sent.hearing);
  try {
    sessionStorage.setItem(HANDOVER, JSON.stringify(tab));
  } catch {
    // The server forgets this page by itself, a little later.
  }
}

/** @returns {boolean} Whether this tab's last page was a hospital's screen. */
function takeOver() {
  try {
    const last = sessionStorage.getItem(HANDOVER);
    // Removed, so that a duplicate of this tab gets a name of its own.
    sessionStorage.removeItem(HANDOVER);
    if (last) tab = JSON.parse(last);
    return last !== null;
  } catch {
    return false;
  }
}

function comeBack() {
  takeOver();
  if (hasLeft) [hasLeft, sent.hearing] = [false, undefined];
}

/** A locked phone or tablet sounds nothing. The browser lets go whenever the page is hidden. */
function keepDisplayOn() {
  const isOnWatch = document.body.dataset.station === "true" || document.querySelector("main[data-live=screen]");
  if (isOnWatch && !document.hidden && "wakeLock" in navigator) navigator.wakeLock.request("screen").catch(() => undefined);
}

/** Chromium does not freeze a page that holds a lock. Plain HTTP has none. */
function holdLock() {
  if (!("locks" in navigator)) return;
  const forever = () => new Promise(() => (holdsLock = true));
  navigator.locks.request("bayboard-awake", { mode: "shared" }, forever).catch(() => (holdsLock = false));
}

function start() {
  hasStarted = true;
  setUpSound();
  holdLock();
  keepDisplayOn();
  // This follows each event of the stream too, which a hidden tab gets on time even when its timers are slowed.
  document.addEventListener("bayboard:checked", check);
  document.addEventListener("visibilitychange", () => {
    keepDisplayOn();
    if (isHandheld) check();
  });
  window.addEventListener("pagehide", handOver);
  window.addEventListener("pageshow", comeBack);
  document.addEventListener("freeze", () => leave(HEARING.off));
  document.addEventListener("resume", comeBack);
  check();
}

export function watchThisScreen() {
  if (takeOver() && !isScreen()) sendHeartbeat(HEARING.signedOut, true);
  onUpdate(() => {
    if (isScreen() && !hasStarted) start();
  });
}
