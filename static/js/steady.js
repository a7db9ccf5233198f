// A tap acts on what the person saw. So the page holds still for a moment after a tap, and a control
// that has just been tapped, or has just taken another's place, takes no tap until it could be seen.

import { all } from "./dom.js";

/** Longer than the gap in a double tap. */
const MOMENT_MS = 550;
const CONTROLS = "a, button, summary, .choices label";

let stillUntil = 0;

export function holdStill() {
  stillUntil = performance.now() + MOMENT_MS;
}

/** Resolves when the page may change again. */
export async function whenFreeToMove() {
  while (performance.now() < stillUntil) await new Promise((resolve) => setTimeout(resolve, stillUntil - performance.now()));
}

/** @param {Element} control The keyboard still works: its focus stays with the thing itself. */
export function ignoreTapsBriefly(control) {
  control.animate({ pointerEvents: ["none", "none"] }, MOMENT_MS);
}

/** @param {HTMLElement} control What a tap on it would do. */
function meaningOf(control) {
  const target = control instanceof HTMLButtonElement ? control.form?.getAttribute("action") : control.id || control.getAttribute("href");
  return `${target} ${control.textContent}`;
}

function controlsInView() {
  const placed = all(CONTROLS).map((control) => ({ control, box: control.getBoundingClientRect() }));
  const inView = placed.filter(({ control, box }) => box.bottom > 0 && box.top < innerHeight && control.checkVisibility());
  return inView.map((each) => ({ ...each, meaning: meaningOf(each.control) }));
}

/**
 * @param {DOMRect} a
 * @param {DOMRect} b
 */
const overlap = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 1;

/** @returns {() => void} To be called once the page has changed. */
export function watchForMoves() {
  const before = controlsInView();
  return () => {
    for (const { control, box, meaning } of controlsInView()) {
      const wasThere = before.filter((old) => overlap(old.box, box));
      const stayed = wasThere.some((old) => old.meaning === meaning && Math.abs(old.box.top - box.top) + Math.abs(old.box.left - box.left) < 2);
      if (!stayed && wasThere.some((old) => old.meaning !== meaning)) ignoreTapsBriefly(control);
    }
  };
}

export function ignoreSecondTaps() {
  document.addEventListener(
    "click",
    (event) => {
      const control = event.target instanceof Element ? event.target.closest(CONTROLS) : null;
      if (!control || event.detail === 0) return;
      ignoreTapsBriefly(control);
      // A fold that opens, or a row that a script removes, moves what is around it.
      requestAnimationFrame(watchForMoves());
    },
    { capture: true },
  );
}
