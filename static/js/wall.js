// Nobody scrolls a wall, so the board shrinks to fit it and, if that is not enough, turns its own pages.

import { onUpdate } from "./dom.js";

const SMALLEST_PX = 15;
const PAGE_MS = 10_000;
const root = document.documentElement;

function fit() {
  root.style.removeProperty("font-size");
  let size = parseFloat(getComputedStyle(root).fontSize);
  while (root.scrollHeight > innerHeight && size > SMALLEST_PX) root.style.fontSize = `${--size}px`;
}

function turnPage() {
  const isAtTheEnd = scrollY + innerHeight >= root.scrollHeight - 1;
  scrollTo({ top: isAtTheEnd ? 0 : scrollY + innerHeight * 0.7 });
}

export function fillTheWall() {
  if (!root.classList.contains("wall")) return;
  onUpdate(fit);
  window.addEventListener("resize", fit);
  const turning = setInterval(turnPage, PAGE_MS);
  // Somebody is reading it at their own pace.
  for (const touch of ["wheel", "keydown", "touchstart"]) window.addEventListener(touch, () => clearInterval(turning));
}
