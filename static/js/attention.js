// Makes what is new on a page heard: the alarm until it is acknowledged, one chime, and words for screen readers.

import { all, onUpdate, setText } from "./dom.js";
import { chime, soundAlarm } from "./sound.js";

const chimes = () => all("[data-chime]").map((element) => element.dataset.chime);
const sayings = () => all("[data-announce]").map((element) => element.dataset.announce);

export function watchForNews() {
  const chimed = new Set(chimes());
  let said = new Set(sayings());
  onUpdate(() => {
    const isAlarming = document.querySelector("[data-alarm]") !== null;
    soundAlarm(isAlarming);
    const unheard = chimes().filter((key) => !chimed.has(key));
    if (unheard.length > 0 && !isAlarming) chime();
    for (const key of unheard) chimed.add(key);

    const news = sayings().filter((words) => !said.has(words));
    if (news.length > 0) setText(document.getElementById("announcer"), news.slice(0, 5).join(". "));
    said = new Set(sayings());
  });
}
