// Every page works without this. It keeps a page live, sends its forms in place, and sounds its alarm.

import { watchForNews } from "./attention.js";
import { keepTimesCurrent } from "./clock.js";
import { base, onUpdate } from "./dom.js";
import { offerFind } from "./find.js";
import { enhanceForms } from "./forms.js";
import { goLive } from "./live.js";
import { offerNearestFirst } from "./nearest.js";
import { setUpSound } from "./sound.js";
import { fillTheWall } from "./wall.js";

document.documentElement.classList.add("script");
keepTimesCurrent();
enhanceForms();
setUpSound();
watchForNews();
offerNearestFirst();
offerFind();
fillTheWall();
if (document.body.dataset.reader === "true") goLive();

// The worker keeps a copy of the public board for when there is no signal.
if ("serviceWorker" in navigator && document.querySelector("#board, #destinations")) {
  navigator.serviceWorker.register(`${base}/offline.js`).catch(() => undefined);
  let waiting = 0;
  const keepCopy = () => {
    // Later, and spread out, so that copies never compete with the live update itself.
    waiting ||= window.setTimeout(() => {
      waiting = 0;
      navigator.serviceWorker.controller?.postMessage("keep");
    }, 1000 + Math.random() * 2000);
  };
  onUpdate(keepCopy);
}
