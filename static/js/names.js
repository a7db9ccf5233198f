// At a shared computer, every act carries the name of the person at it.

import { all, base } from "./dom.js";
import { keepingFocus } from "./focus.js";

/** The last name is offered again, in plain view, for this long. */
const NAME_KEPT_MS = 10 * 60_000;

const KEY = `bayboard${base}:name`;

/** @returns {{name: string, at: number}} It is kept for this tab alone, and goes when the tab closes. */
function lastName() {
  try {
    return JSON.parse(sessionStorage.getItem(KEY) ?? "");
  } catch {
    return { name: "", at: 0 };
  }
}

/** @param {string | null} name */
export function rememberName(name) {
  try {
    if (name) sessionStorage.setItem(KEY, JSON.stringify({ name, at: Date.now() }));
  } catch {
    // The name is simply asked for again.
  }
}

export function offerName() {
  const last = lastName();
  const name = Date.now() - last.at < NAME_KEPT_MS ? last.name : "";
  for (const field of all("input[name=_as]")) {
    const isBeingReplaced = field === document.activeElement && field.closest("[data-typed]");
    if (field instanceof HTMLInputElement && !isBeingReplaced && (!field.value || !field.closest("[data-typed], [data-redrawn]"))) field.value = name;
  }
}

/** @param {Event} event A name typed in one form is offered in the others. */
export function shareName({ target }) {
  if (!(target instanceof HTMLInputElement) || target.name !== "_as" || !target.value) return;
  rememberName(target.value);
  offerName();
}

/** @param {HTMLFormElement} form Even a form that is only a button needs a name. */
export function askForName(form) {
  const prompt = Object.assign(document.createElement("div"), { className: "row naming" });
  prompt.innerHTML = `<div class="field"><label>Your name <input name="_as" autocomplete="off"></label></div>
    <div class="actions"><button>Confirm</button><a href="" data-cancel>Cancel</a></div>`;
  keepingFocus(() => {
    form.append(prompt);
    form.setAttribute("data-redrawn", "");
  });
  offerName();
  prompt.querySelector("input")?.focus();
}
