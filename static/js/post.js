// Sends a form's fields without leaving the page, and offers to take back what can be.

import { flash } from "./dom.js";
import { refresh } from "./live.js";
import { holdStill, ignoreTapsBriefly } from "./steady.js";

export const NOT_SENT = "Not confirmed: Bayboard could not be reached. Send it again, and use the phone or radio if it is urgent.";
/** What says who is acting, and from where. */
const ENVELOPE = ["_key", "_csrf", "_back", "_as", "_confirmed"];

/**
 * @param {string} address
 * @param {URLSearchParams} body
 * @returns {Promise<{redrawn: Element} | {elsewhere: string} | {confirm: () => void}>}
 */
export async function post(address, body) {
  holdStill();
  // The last confirmation must not be taken for this one.
  flash("");
  const response = await fetch(address, { method: "POST", body, headers: { "bayboard-script": "1" }, signal: AbortSignal.timeout(20_000) });
  const text = await response.text();
  if (!response.ok) {
    const redrawn = new DOMParser().parseFromString(text, "text/html").querySelector("form[data-redrawn]");
    if (!redrawn) throw new Error("not an answer from Bayboard");
    return { redrawn };
  }
  const [elsewhere, undo] = ["location", "bayboard-undo"].map((name) => response.headers.get(name));
  return elsewhere ? { elsewhere } : { confirm: () => (undo ? offerToUndo(text, undo, body) : flash(text)) };
}

/**
 * @param {string} message
 * @param {string} address
 * @param {URLSearchParams} sent
 */
function offerToUndo(message, address, sent) {
  const button = Object.assign(document.createElement("button"), { type: "button", textContent: "Take back" });
  const body = new URLSearchParams([...sent].filter(([name]) => ENVELOPE.includes(name)));
  button.addEventListener("click", async () => {
    const answer = await post(address, body).catch(() => undefined);
    if (!answer) offerToUndo("Not taken back: Bayboard could not be reached.", address, sent);
    else if ("confirm" in answer) answer.confirm();
    else if ("redrawn" in answer) flash(`Not taken back. ${answer.redrawn.querySelector(".problems li, .warning")?.textContent ?? ""}`);
    await refresh();
  });
  flash(message, button);
  ignoreTapsBriefly(button);
}
