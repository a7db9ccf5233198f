// Plays the alarm and the chimes, and knows as much as a page can about whether they would be heard.

/** @typedef {"on" | "unsure" | "off"} Sound */

const ALARM = [960, 770, 960, 770, 960, 770, 0, 0, 0, 0, 0, 0];
const NEWS = [660, 880];
const LOST = [880, 660, 440, 0, 880, 660, 440];
/** How long the audio clock may stand still, or take to start, before the sound counts as off. */
const STILL_MS = 1500;

const session = /** @type {{audioSession?: {type: string}}} */ (/** @type {unknown} */ (navigator)).audioSession;
/** An iPad calls itself a Macintosh. */
const hasSilentSwitch = /iPhone|iPad|iPod/.test(navigator.userAgent) || (/Macintosh/.test(navigator.userAgent) && navigator.maxTouchPoints > 1);

/** @type {AudioContext | undefined} */
let context;
/** @type {AudioBufferSourceNode | undefined} */
let alarm;
/** The audio clock's last new reading, and when that was first seen. */
let clock = { reading: 0, at: 0 };

/** @returns {Sound | undefined} Unknown for a moment while the audio starts. */
export function soundState() {
  if (!context) return "off";
  if (context.currentTime !== clock.reading) clock = { reading: context.currentTime, at: performance.now() };
  // After a phone call, iOS can go on saying "running" while it plays nothing.
  if (performance.now() - clock.at > STILL_MS) return "off";
  if (clock.reading === 0) return undefined;
  if (context.state !== "running") return "off";
  // The Silent switch mutes a page's sound, unseen, unless it counts as playback.
  return hasSilentSwitch && session?.type !== "playback" ? "unsure" : "on";
}

/**
 * @param {number[]} pitches One note each, in hertz. 0 is a rest.
 * @param {boolean} loop Looped by the browser, because timers slow to once a minute in a hidden tab.
 */
function play(pitches, loop) {
  if (!context) return undefined;
  const length = Math.round(context.sampleRate / 4);
  const buffer = context.createBuffer(1, length * pitches.length, context.sampleRate);
  const samples = buffer.getChannelData(0);
  for (let index = 0; index < samples.length; index++) {
    const fade = Math.sin((Math.PI * (index % length)) / length) ** 0.3;
    samples[index] = 0.7 * fade * Math.sin((2 * Math.PI * pitches[Math.floor(index / length)] * index) / context.sampleRate);
  }
  const source = new AudioBufferSourceNode(context, { buffer, loop });
  source.connect(context.destination);
  source.start();
  return source;
}

/** @param {number[]} pitches One played while sound is blocked would be heard much later, and mean nothing. */
function playIfAllowed(pitches) {
  if (context?.state === "running") play(pitches, false);
}

export const chime = () => playIfAllowed(NEWS);
export const chimeThatTheAlarmIsOff = () => playIfAllowed(LOST);

/** @param {boolean} isOn */
export function soundAlarm(isOn) {
  if (isOn) alarm ??= play(ALARM, true);
  else {
    alarm?.stop();
    alarm = undefined;
  }
}

function openContext() {
  if (session) session.type = "playback";
  void context?.close();
  context = new AudioContext();
  clock = { reading: 0, at: performance.now() };
  alarm &&= play(ALARM, true);
}

/** Browsers allow sound only after a tap or a key. A context that is stuck has to be replaced. */
function turnOn() {
  if (context?.state === "running" && soundState() === "off") openContext();
  if (context?.state === "running") return;
  // A clock that has yet to start gets its moment again.
  if (clock.reading === 0) clock.at = performance.now();
  void context?.resume();
}

/** Only a page with an alarm or a chime calls this, so no other touches the device's audio. */
export function setUpSound() {
  if (context) return;
  openContext();
  for (const gesture of ["click", "touchend", "keydown"]) document.addEventListener(gesture, turnOn, { capture: true });
  document.addEventListener("visibilitychange", () => document.hidden || void context?.resume());
  document.addEventListener("click", ({ target }) => {
    if (target instanceof Element && target.closest("#sound-test")) play(ALARM.slice(0, 4), false);
  });
}
