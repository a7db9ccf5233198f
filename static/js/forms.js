// On a live page forms are sent in place, so that nothing typed elsewhere on the page is lost.

import { all, flash, onUpdate } from "./dom.js";
import { keepingFocus } from "./focus.js";
import { askInstead, refresh, withEarlierTaps } from "./live.js";

/** A second tap this soon, with nothing changed between, is the same tap. */
const DOUBLE_TAP_MS = 700;
/** At a station the last name is offered again, in plain view, for this long. */
const NAME_KEPT_MS = 10 * 60_000;

const isLivePage = document.querySelector("main[data-live]") !== null;
/** @type {Map<string, number>} */
const sentAt = new Map();
let lastName = { name: "", at: 0 };

/** @param {HTMLFormElement} form */
function release(form) {
  for (const mark of ["data-typed", "data-redrawn", "aria-busy"]) form.removeAttribute(mark);
  form.querySelector(".problems")?.remove();
  form.reset();
}

/**
 * @param {HTMLFormElement} form
 * @param {HTMLElement | null} [button]
 */
function fieldsOf(form, button) {
  return new URLSearchParams([...new FormData(form, button)].map(([name, value]) => [name, String(value)]));
}

/** @param {HTMLFormElement} form */
function sayNotSent(form) {
  form.querySelector(".problems")?.remove();
  const problem = Object.assign(document.createElement("p"), { className: "problems", role: "alert", tabIndex: -1 });
  problem.textContent = "Not confirmed: Bayboard could not be reached. Send it again, and use the phone or radio if it is urgent.";
  form.prepend(problem);
  form.setAttribute("data-redrawn", "");
  problem.focus();
}

/**
 * @param {HTMLFormElement} form
 * @param {URLSearchParams} body
 */
async function send(form, body) {
  const request = { method: "POST", body, headers: { "bayboard-script": "1" }, signal: AbortSignal.timeout(20_000) };
  const response = await fetch(form.getAttribute("action") ?? "", request);
  const text = await response.text();
  if (!response.ok) {
    const redrawn = new DOMParser().parseFromString(text, "text/html").querySelector("form[data-redrawn]");
    if (!redrawn) throw new Error("not an answer from Bayboard");
    form.replaceWith(redrawn);
    offerName();
    all(".problems, .warning", redrawn)[0]?.focus();
    return;
  }
  const elsewhere = response.headers.get("location");
  if (elsewhere) return location.assign(elsewhere);
  flash(text);
  keepingFocus(() => {
    form.closest("details.fold")?.removeAttribute("open");
    release(form);
  });
  await (body.has("incident") && body.has("hospital") ? askInstead(new URLSearchParams()) : refresh());
  document.dispatchEvent(new CustomEvent("bayboard:sent", { detail: form }));
}

/** @param {SubmitEvent} event */
function submit(event) {
  const form = event.target;
  if (!(form instanceof HTMLFormElement) || form.method !== "post" || form.matches("[data-navigates]") || !isLivePage) return;
  event.preventDefault();
  const [id, body] = [form.getAttribute("id") ?? "", fieldsOf(form, event.submitter)];
  if (form.dataset.suggests && !body.has("hospital")) return suggest(form);
  if (document.body.dataset.station === "true" && !body.has("_as")) return askForName(form);
  if (form.hasAttribute("aria-busy") || Date.now() - (sentAt.get(id) ?? 0) < DOUBLE_TAP_MS) return;
  if (body.get("_as")) lastName = { name: body.get("_as") ?? "", at: Date.now() };
  sentAt.set(id, Date.now());
  // The last confirmation must not be taken for this one.
  flash("");
  form.setAttribute("aria-busy", "true");
  send(form, body).then(
    () => form.isConnected || sentAt.delete(id),
    () => {
      form.removeAttribute("aria-busy");
      sayNotSent(form);
    },
  );
}

/** @param {HTMLFormElement} form At a station, even a form that is only a button carries a name. */
function askForName(form) {
  const prompt = Object.assign(document.createElement("div"), { className: "row naming" });
  prompt.innerHTML = `<div class="field"><label>Your name <input name="_as" autocomplete="off"></label></div>
    <div class="actions"><button>Confirm</button><a href="" data-cancel>Cancel</a></div>`;
  form.append(prompt);
  form.setAttribute("data-redrawn", "");
  offerName();
  prompt.querySelector("input")?.focus();
}

/** @param {HTMLFormElement} form Asks for the hospitals that suit what is typed in it. */
function suggest(form) {
  const query = new URLSearchParams([...fieldsOf(form)].filter(([name, value]) => value && !name.startsWith("_")));
  void askInstead(query);
}

/** @param {Event} event */
function typed(event) {
  const field = /** @type {HTMLInputElement} */ (event.target);
  const { form } = field;
  if (!form || !field.name) return;
  form.setAttribute("data-typed", "");
  sentAt.delete(form.getAttribute("id") ?? "");
  if (form.dataset.suggests) suggest(form);
  if (field.name === "victims") {
    const levels = all("[data-from]", form);
    const suggested = levels.findLast((level) => field.value !== "" && Number(field.value) >= Number(level.dataset.from));
    for (const level of levels) level.toggleAttribute("data-suggested", level === suggested);
  }
}

/** @param {MouseEvent} event */
function click(event) {
  const link = event.target instanceof Element ? event.target.closest("a[data-in-place], a[data-cancel]") : null;
  if (!(link instanceof HTMLAnchorElement) || !isLivePage) return;
  event.preventDefault();
  const form = link.closest("form") ?? document.getElementById(link.dataset.inPlace ?? "");
  if (form instanceof HTMLFormElement) release(form);
  sentAt.delete(form?.getAttribute("id") ?? "");
  const linked = new URLSearchParams(link.search);
  void (link.matches("[data-cancel]") ? refresh() : askInstead(form ? linked : withEarlierTaps(linked)));
}

/** @param {MouseEvent} event */
function discard(event) {
  const card = event.target instanceof Element ? event.target.closest("[data-discard]")?.closest("[data-outlived]") : null;
  if (card) keepingFocus(() => card.remove());
}

function offerName() {
  const name = Date.now() - lastName.at < NAME_KEPT_MS ? lastName.name : "";
  for (const field of all("input[name=_as]")) {
    if (field instanceof HTMLInputElement && (!field.value || !field.closest("[data-typed], [data-redrawn]"))) field.value = name;
  }
}

export function enhanceForms() {
  document.addEventListener("submit", submit);
  document.addEventListener("input", typed);
  document.addEventListener("click", click);
  document.addEventListener("click", discard);
  onUpdate(offerName);
  flash(document.getElementById("flash")?.textContent ?? "");
}
