// Makes what is new on a page heard: the alarm until it is acknowledged, one chime, and words for screen readers.

import { all, onUpdate, setText } from "./dom.js";
import { connection, isScreen } from "./live.js";
import { chime, setUpSound, soundAlarm, soundState } from "./sound.js";
import { watchForMoves } from "./steady.js";

const chimes = () => all("[data-chime]").map((element) => element.dataset.chime);
const sayings = () => all("[data-announce]").map((element) => element.dataset.announce);

const DESK_SOUND = { on: "Sound is on", unsure: "Silent mode mutes the chime on this device.", off: "Sound is off. Tap anywhere to turn it on." };

/** The Dispatch desk has no alarm, but it chimes. A hospital's screen reports on its own sound. */
function sayWhetherChimesAreHeard() {
  if (isScreen() || !document.getElementById("sound")) return;
  setUpSound();
  const state = soundState();
  const advice = connection().isStale ? "This screen is not live, so it cannot chime." : state && DESK_SOUND[state];
  setText(document.getElementById("sound-advice"), advice ?? "");
}

/** @param {Element} alarm With large text it is not pinned, and could sound from far above the screen. */
function bringIntoView(alarm) {
  const { top } = alarm.getBoundingClientRect();
  if (top >= 0) return;
  const hasMoved = watchForMoves();
  scrollBy(0, top);
  hasMoved();
}

export function watchForNews() {
  document.addEventListener("bayboard:checked", sayWhetherChimesAreHeard);
  const chimed = new Set(chimes());
  let [said, sounding] = [new Set(sayings()), all("[data-alarm]")];
  onUpdate(() => {
    const alarms = all("[data-alarm]");
    const isAlarming = alarms.length > 0;
    alarms.filter((alarm) => !sounding.includes(alarm)).forEach(bringIntoView);
    sounding = alarms;
    soundAlarm(isAlarming);
    const unheard = chimes().filter((key) => !chimed.has(key));
    if (unheard.length > 0 && !isAlarming) chime();
    for (const key of unheard) chimed.add(key);

    const news = sayings().filter((words) => !said.has(words));
    if (news.length > 0) setText(document.getElementById("announcer"), news.slice(0, 5).join(". "));
    said = new Set(sayings());
  });
}
