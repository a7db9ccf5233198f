// Keeps a keyboard's place, and a finger's, when a page changes under them.

import { watchForMoves } from "./steady.js";

/**
 * Makes a change. What has the focus stays where it is on the screen. If the change takes it away,
 * the nearest thing around it that remains has the focus.
 * @param {() => void} change
 */
export function keepingFocus(change) {
  const guardMoved = watchForMoves();
  changeAroundFocus(change);
  guardMoved();
}

/** @param {() => void} change */
function changeAroundFocus(change) {
  /** @type {HTMLElement[]} */
  const outwards = [];
  for (let each = document.activeElement; each instanceof HTMLElement && each !== document.body; each = each.parentElement) outwards.push(each);
  const focused = outwards[0];
  const top = focused?.matches(":focus-visible") ? focused.getBoundingClientRect().top : -1;
  change();
  const nearest = outwards.find((each) => each.isConnected && each.checkVisibility());
  const heir = nearest instanceof HTMLDetailsElement ? nearest.querySelector("summary") : nearest;
  if (!heir) return;
  if (heir.tabIndex < 0) heir.tabIndex = -1;
  if (heir !== document.activeElement) heir.focus({ preventScroll: true });
  if (heir !== focused || top < 0 || top > innerHeight) return;
  for (const scroller of [heir.parentElement?.closest(".long"), window]) scroller?.scrollBy(0, heir.getBoundingClientRect().top - top);
}
