// Browsers allow sound only after a tap or a key, so the page always says whether it can be heard.

import { setText } from "./dom.js";

/** @type {AudioContext | undefined} */
let context;
/** @type {AudioBufferSourceNode | undefined} */
let alarm;

export const isArmed = () => context?.state === "running";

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

const ALARM = [960, 770, 960, 770, 960, 770, 0, 0, 0, 0, 0, 0];

export function chime() {
  // One played while sound is blocked would be heard much later, and mean nothing.
  if (isArmed()) play([660, 880], false);
}

/** @param {boolean} isOn */
export function soundAlarm(isOn) {
  if (isOn) alarm ??= play(ALARM, true);
  else {
    alarm?.stop();
    alarm = undefined;
  }
}

function showState() {
  const state = document.getElementById("sound-state");
  setText(state, isArmed() ? "Sound is on" : "Sound is off. Tap anywhere to turn it on.");
  state?.classList.toggle("off", !isArmed());
}

export function setUpSound() {
  if (!document.getElementById("sound")) return;
  context = new AudioContext();
  context.addEventListener("statechange", () => {
    showState();
    document.dispatchEvent(new Event("bayboard:sound"));
  });
  for (const gesture of ["click", "keydown"]) document.addEventListener(gesture, () => void context?.resume());
  document.getElementById("sound-test")?.addEventListener("click", () => play(ALARM.slice(0, 4), false));
  showState();
}
