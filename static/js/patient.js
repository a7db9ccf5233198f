// The destination check's buttons. Each shows the tap at once, so they describe the patient in hand even with no signal.

import { all, onUpdate } from "./dom.js";
import { askInstead } from "./live.js";

/** @param {string} question */
const buttonsOf = (question) => all("[data-question]").filter((button) => button.dataset.question === question);

/**
 * @param {URLSearchParams} query
 * @param {string} question
 * @param {string} [answer] With none, the question is left open.
 */
function give(query, question, answer) {
  if (answer) query.set(question, answer);
  else query.delete(question);
  for (const button of buttonsOf(question)) button.ariaCurrent = button.dataset.answer === answer ? "true" : null;
}

/** @param {MouseEvent} event */
function tap(event) {
  const button = event.target instanceof Element ? event.target.closest("[data-question]") : null;
  if (!(button instanceof HTMLAnchorElement)) return;
  event.preventDefault();
  const [query, question, isOn] = [new URLSearchParams(location.search), button.dataset.question ?? "", !button.ariaCurrent];
  give(query, question, isOn ? button.dataset.answer : undefined);
  // A triage category means an MCI patient, and so goes when that does.
  if (question === "category" && isOn) give(query, "mci", "true");
  if (question === "mci" && !isOn) give(query, "category");
  const incident = new URLSearchParams(button.search).get("_incident");
  if (!query.has("mci") && !query.has("category")) query.delete("_incident");
  else if (incident) query.set("_incident", incident);
  void askInstead(query);
}

/** An address that still said "MCI patient" after its incident would say so of a patient in the next one. */
function takeBetterAddress() {
  const address = all("[data-better-address]")[0]?.dataset.betterAddress;
  if (address) void askInstead(new URL(address, location.href).searchParams);
}

export function describePatientInPlace() {
  document.addEventListener("click", tap);
  onUpdate(takeBetterAddress);
}
