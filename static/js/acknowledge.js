// After Acknowledge, the cursor goes to the first count of the very poll that was acknowledged, or nowhere.

import { all, base, flash } from "./dom.js";

/** @type {WeakMap<EventTarget, string>} Where each acknowledgement led when it was sent. The page changes afterwards. */
const leadsTo = new WeakMap();

/** @param {string} id */
function focusField(id) {
  const field = document.getElementById(id);
  // A form that has outlived its poll is no longer the one that is being asked for.
  if (!(field instanceof HTMLInputElement) || field.closest("[data-outlived]")) return false;
  field.closest("details")?.setAttribute("open", "");
  field.focus();
  field.select();
  return true;
}

/** @param {Event} event */
function noteWhereItLeads({ target: form }) {
  if (!(form instanceof HTMLFormElement) || !form.closest("#alarms")) return;
  form.setAttribute("data-in-place", "");
  leadsTo.set(form, String(new FormData(form).get("answer_at") ?? ""));
}

/** @param {Event} event */
function goToThePoll(event) {
  const path = event instanceof CustomEvent && leadsTo.get(event.detail);
  if (!path) return;
  const address = new URL(base + path, location.href);
  const isThere = address.pathname === location.pathname && address.search === location.search;
  if (focusField(address.hash.slice(1)) || isThere) return;
  const hasUnsent = all("form[data-typed], form[data-redrawn]").some((form) => !form.closest("#alarms"));
  if (hasUnsent) flash("Acknowledged. Finish what you are typing here, then answer the poll on My hospital.");
  else location.assign(address);
}

export function followAcknowledgements() {
  document.addEventListener("submit", noteWhereItLeads, { capture: true });
  document.addEventListener("bayboard:sent", goToThePoll);
  if (location.hash.startsWith("#counts-")) focusField(location.hash.slice(1));
}
