// Narrows a long list to the rows whose name or status holds what is typed.

import { all, onUpdate, setText } from "./dom.js";

/** @param {string} text Case, accents and punctuation do not count: "st joses" finds "St. José's". */
const plain = (text) => text.normalize("NFD").toLowerCase().replace(/[^\p{L}\p{N}\s]/gu, "");

/** @param {HTMLElement} row */
function wordsOf(row) {
  const parts = all(".name, .badge, .title, div > b", row);
  return plain((parts.length > 0 ? parts : [row]).map((part) => `${part.textContent} ${part.title}`).join(" "));
}

/** @param {HTMLElement} field */
function narrow(field) {
  const list = document.getElementById(field.dataset.finds ?? "");
  if (!list || !(field instanceof HTMLInputElement)) return;
  const words = plain(field.value).split(/\s+/).filter(Boolean);
  const rows = all(list.querySelector("[data-findable]") ? "[data-findable]" : ":scope > *", list);
  list.toggleAttribute("data-narrowed", words.length > 0);
  for (const row of rows) {
    // What is half typed stays in view.
    row.hidden = !words.every((word) => wordsOf(row).includes(word)) && !row.querySelector("[data-typed]");
    if (words.length > 0 && !row.hidden) row.closest("details")?.setAttribute("open", "");
  }
  const shown = rows.filter((row) => !row.hidden).length;
  const checked = all(":scope > label > :checked", list).length;
  const tally = `${shown} of ${rows.length} shown${checked > 0 ? `, ${checked} checked in all` : ""}`;
  setText(field.closest(".find")?.querySelector("[role=status]") ?? null, words.length > 0 ? tally : "");
}

/** @param {Event} event */
const isInFind = (event) => event.target instanceof Element && event.target.matches("[data-finds]");

export function offerFind() {
  const narrowAll = () => all("[data-finds]").forEach(narrow);
  onUpdate(narrowAll);
  document.addEventListener("input", narrowAll);
  // Paper would not say that hospitals are missing from it.
  window.addEventListener("beforeprint", () => {
    for (const field of all("[data-finds]")) if (field instanceof HTMLInputElement) field.value = "";
    narrowAll();
  });
  // Enter would send the form around the list.
  document.addEventListener("keydown", (event) => isInFind(event) && event.key === "Enter" && event.preventDefault());
}
