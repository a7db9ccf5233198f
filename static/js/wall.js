// Nobody scrolls a wall, so the board grows or shrinks to fill it and, if that is not enough, turns its own pages.

import { all, onUpdate, setText } from "./dom.js";

const PAGE_MS = 10_000;
/** After a key, a wheel or a touch, somebody is reading it at their own pace for this long. */
const PAUSE_MS = 30_000;
const root = document.documentElement;

let turnAt = Date.now() + PAGE_MS;

const wallBoard = () => (root.matches(".wall") ? document.getElementById("board") : null);

/** Takes the largest text at which every row fits, but none too small to read across a room. */
function fit() {
  const board = wallBoard();
  if (!board) return;
  const [smallest, place] = [Math.max(11, Math.min(innerWidth, innerHeight) / 60), board.scrollTop];
  let [fits, tooLarge] = [6, innerWidth / 36];
  while (tooLarge - fits > 0.25) {
    const size = (fits + tooLarge) / 2;
    root.style.fontSize = `${size}px`;
    const isTooTall = board.scrollHeight > board.clientHeight && size > smallest;
    if (isTooTall || board.scrollWidth > board.clientWidth) tooLarge = size;
    else fits = size;
  }
  root.style.fontSize = `${fits}px`;
  board.scrollTop = place;
  number(board);
}

/**
 * @param {HTMLElement} board
 * @returns {number[]} Where each page starts. A row that is cut off at the foot of one heads the next.
 */
function pageTops(board) {
  const [head, foot] = ["thead", "tfoot"].map((part) => all(part, board)[0]?.offsetHeight ?? 0);
  const [tops, last] = [[0], board.scrollHeight - board.clientHeight];
  for (const row of all("tbody > tr", board)) {
    const isCut = row.offsetTop + row.offsetHeight > tops[tops.length - 1] + board.clientHeight - foot + 1;
    if (isCut) tops.push(Math.min(row.offsetTop - head, last));
  }
  return [...new Set(tops)];
}

/** @param {HTMLElement} board */
function number(board) {
  const tops = pageTops(board);
  const page = tops.filter((top) => top <= board.scrollTop + 2).length;
  setText(document.getElementById("wall-page"), tops.length > 1 ? `Page ${page} of ${tops.length}` : "");
}

function turnIfDue() {
  const board = wallBoard();
  if (!board || Date.now() < turnAt) return;
  turnAt = Date.now() + PAGE_MS;
  board.scrollTop = pageTops(board).find((top) => top > board.scrollTop + 2) ?? 0;
  number(board);
}

export function fillTheWall() {
  if (!location.pathname.endsWith("/wall")) return;
  onUpdate(fit);
  window.addEventListener("resize", fit);
  // NOT LIVE takes its room from the rows.
  new ResizeObserver(() => requestAnimationFrame(fit)).observe(document.getElementById("not-live") ?? root);
  setInterval(turnIfDue, 1000);
  for (const touch of ["wheel", "keydown", "touchstart"]) window.addEventListener(touch, () => (turnAt = Date.now() + PAUSE_MS));
}
