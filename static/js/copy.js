// The copy of the public board that the service worker keeps for when there is no signal.
// It is fetched a little after each change, so the page notes at once what it has shown, and an older copy is corrected from that.

import { all, base, onUpdate, setText } from "./dom.js";
import { publicBoardInHand } from "./live.js";
import { fetchChanges } from "./patch.js";

/** @typedef {{banners: string, statuses: Record<string, string>, open: string, hospitals: number}} Statuses HTML, and a count. */
/** @typedef {{version: number, confirmed: string, board: Statuses | null}} Shown */

const KEY = `bayboard${base}:shown`;
/** With no change, the copy is still fetched this often, because it says when it was last live. */
const RENEW_MS = 50_000;
const UNKNOWN = "Not known. Confirm by radio.";

const isCopy = () => document.querySelector("[data-copy]") !== null;

/** @returns {Shown} */
function onThisPage() {
  const { version, confirmed = "", statuses = "null" } = document.getElementById("banners")?.dataset ?? {};
  return { version: Number(version), confirmed, board: JSON.parse(statuses) };
}

/** @returns {Shown | null} */
function lastShown() {
  try {
    return JSON.parse(localStorage.getItem(KEY) ?? "null");
  } catch {
    return null;
  }
}

/** @param {Shown} shown */
function note(shown) {
  const last = lastShown();
  // Another tab may be ahead. A lower version that was confirmed later is a database restored from a backup.
  if (last && last.version > shown.version && Date.parse(last.confirmed) >= Date.parse(shown.confirmed)) return;
  try {
    localStorage.setItem(KEY, JSON.stringify(shown));
  } catch {
    // With no note, nothing could correct the copy.
    navigator.serviceWorker.controller?.postMessage({ discard: true });
  }
}

function correctTheCopy() {
  const [copy, last] = [onThisPage(), lastShown()];
  if (!last || last.version <= copy.version) return;
  const { board } = last;
  // Once the list of hospitals has changed, one with no status may have been retired.
  const otherwise = board && board.hospitals === copy.board?.hospitals ? board.open : UNKNOWN;
  const statuses = new Map(Object.entries(board?.statuses ?? {}));
  for (const row of all("#rows > [data-findable]").reverse()) {
    if (statuses.has(row.id.replace("hospital-", ""))) row.parentElement?.prepend(row);
    for (const cell of all(".statuses", row)) cell.innerHTML = statuses.get(row.id.replace("hospital-", "")) ?? otherwise;
  }
  for (const banners of all("#banners")) banners.innerHTML = board?.banners ?? "";
  document.getElementById("main")?.setAttribute("data-corrected", "");
  setText(document.getElementById("summary"), "Bed counts are left out, because they may have changed since this copy was saved.");
}

/** Hands the worker the board as a stranger sees it. */
async function renewCopy() {
  const [worker, board] = [navigator.serviceWorker.controller, `${base}/`];
  if (!worker) return;
  const inHand = publicBoardInHand();
  if (inHand) return worker.postMessage({ keep: inHand });
  const held = await (await caches.match(board, { ignoreVary: true }))?.text();
  const { response, text } = await fetchChanges(board, held, { credentials: "omit", redirect: "manual" });
  // It needs a sign-in.
  if (response.type === "opaqueredirect") worker.postMessage({ discard: true });
  else if (response.ok) worker.postMessage({ keep: text });
}

let kept = { version: -1, at: 0 };
let waiting = 0;

function keepCopy() {
  if (isCopy()) return;
  const shown = onThisPage();
  note(shown);
  if (shown.version === kept.version && Date.now() - kept.at < RENEW_MS) return;
  // Later, and spread out, so that copies never compete with the live update itself.
  waiting ||= window.setTimeout(() => {
    [waiting, kept] = [0, { version: onThisPage().version, at: Date.now() }];
    renewCopy().catch(() => undefined);
  }, 1000 + Math.random() * 2000);
}

export function keepACopy() {
  if (!("serviceWorker" in navigator)) return;
  if (isCopy()) correctTheCopy();
  if (document.querySelector("main[data-live=board]")) navigator.serviceWorker.register(`${base}/offline.js`).catch(() => undefined);
  onUpdate(keepCopy);
}
