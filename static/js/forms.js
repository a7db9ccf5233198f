// On a live page forms are sent in place, so that nothing typed elsewhere on the page is lost.

import { all, flash, onUpdate } from "./dom.js";
import { keepingFocus } from "./focus.js";
import { askInstead, connection, refresh } from "./live.js";
import { askForName, offerName, rememberName, shareName } from "./names.js";
import { closeAround } from "./popups.js";
import { NOT_SENT, post } from "./post.js";
import { ignoreSecondTaps, whenFreeToMove } from "./steady.js";

const isLivePage = document.querySelector("main[data-live]") !== null;

/** @type {Map<string, number>} How often each form has been confirmed. The same fields sent after that are a new act, and no repeat. */
const confirmed = new Map();

/** @param {HTMLFormElement} form */
const isSentInPlace = (form) => form.method === "post" && !form.matches("[data-navigates]") && (isLivePage || form.matches("[data-in-place]"));
/** @param {HTMLFormElement} form On a page that is not live, only the banners and alarms follow the server. */
const followsServer = (form) => isLivePage || !form.closest("main") || form.closest("#alarms") !== null;

/** @param {HTMLFormElement} form */
function release(form) {
  for (const mark of ["data-typed", "data-redrawn", "aria-busy"]) form.removeAttribute(mark);
  for (const field of all("[data-touched]", form)) field.removeAttribute("data-touched");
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
  const problem = Object.assign(document.createElement("p"), { className: "problems", role: "alert", tabIndex: -1, textContent: NOT_SENT });
  keepingFocus(() => {
    form.querySelector(".problems")?.remove();
    form.prepend(problem);
  });
  form.removeAttribute("aria-busy");
  form.setAttribute("data-redrawn", "");
  // It may have been put away while it was being sent.
  form.closest("details")?.setAttribute("open", "");
  if (!form.isConnected) flash(NOT_SENT);
  problem.focus();
}

/**
 * @param {HTMLFormElement} form
 * @param {URLSearchParams} body
 */
async function send(form, body) {
  const address = form.getAttribute("action") ?? "";
  const times = confirmed.get(address) ?? 0;
  body.set("_confirmed", String(times));
  /** @type {Map<HTMLInputElement | HTMLTextAreaElement, string>} On a slow link, the next entry is begun before the answer comes. */
  const typedMeanwhile = new Map();
  const note = (/** @type {Event} */ { target }) => {
    if (target instanceof HTMLTextAreaElement || (target instanceof HTMLInputElement && target.type === "text")) typedMeanwhile.set(target, target.value);
  };
  form.addEventListener("input", note);
  const answer = await post(address, body).finally(() => form.removeEventListener("input", note));
  if ("elsewhere" in answer) return location.assign(answer.elsewhere);
  if ("redrawn" in answer) {
    await whenFreeToMove();
    answer.redrawn.toggleAttribute("data-in-place", form.matches("[data-in-place]"));
    keepingFocus(() => form.replaceWith(answer.redrawn));
    offerName();
    answer.redrawn.closest("details")?.setAttribute("open", "");
    all(".problems, .warning", answer.redrawn)[0]?.focus();
    return;
  }
  confirmed.set(address, times + 1);
  answer.confirm();
  // What was saved stays in view until the page has it too.
  for (const field of all('.field:has([name^="_shown."]) > input:not([type=hidden])', form)) {
    if (field instanceof HTMLInputElement) field.defaultValue = field.value;
  }
  keepingFocus(() => release(form));
  // Until it is drawn afresh or typed in, sending it again could only be a second press of Enter.
  form.setAttribute("data-sent", "");
  for (const [field, value] of typedMeanwhile) Object.assign(field, { value }).dispatchEvent(new Event("input", { bubbles: true }));
  // The patients who have been sent are no longer in hand.
  await (body.has("incident") && body.has("hospital") ? askInstead(new URLSearchParams({ incident: body.get("incident") ?? "" })) : refresh());
  if (!form.matches("[data-typed]")) keepingFocus(() => closeAround(form));
  document.dispatchEvent(new CustomEvent("bayboard:sent", { detail: form }));
}

/**
 * For a form that the browser sends. A second request would replace the only answer that has a new link or a sign-in.
 * @param {HTMLFormElement} form
 * @param {SubmitEvent} event
 */
function sendOnce(form, event) {
  if (form.method !== "post") return;
  // The browser's own error page would take the form's place, and what is typed in it.
  if (connection().isCutOff) {
    event.preventDefault();
    return sayNotSent(form);
  }
  if (form.enctype === "multipart/form-data") return;
  if (form.hasAttribute("aria-busy")) return event.preventDefault();
  form.setAttribute("aria-busy", "true");
  const free = () => form.removeAttribute("aria-busy");
  setTimeout(free, 10_000);
  window.addEventListener("pagehide", free, { once: true });
}

/** @param {SubmitEvent} event */
function submit(event) {
  const form = event.target;
  if (!(form instanceof HTMLFormElement)) return;
  if (!isSentInPlace(form)) return sendOnce(form, event);
  event.preventDefault();
  const body = fieldsOf(form, event.submitter);
  if (body.has("only")) takeOnly(form, `counts.${body.get("only")}`);
  if (form.dataset.suggests && !body.has("hospital")) return suggest(form);
  if (form.matches("[aria-busy], [data-sent]:not([data-typed])")) return;
  // The answer link names its own holder.
  if (document.body.dataset.station === "true" && !body.has("_as") && followsServer(form)) return askForName(form);
  rememberName(body.get("_as"));
  for (const field of all("[data-touched] > [name]:not([type=hidden])", form)) body.append("_touched", field.getAttribute("name") ?? "");
  if (!followsServer(form)) body.set("_leave", "true");
  form.setAttribute("aria-busy", "true");
  send(form, body).catch(() => sayNotSent(form));
}

/**
 * A shortcut gives the patients' numbers, and leaves the rest of the form as it is.
 * @param {HTMLFormElement} form
 * @param {string} name The field that is to say 1.
 */
function takeOnly(form, name) {
  for (const field of all(".count > [inputmode]", form)) {
    if (field instanceof HTMLInputElement) field.value = field.name === name ? "1" : "";
  }
  form.setAttribute("data-typed", "");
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
  field.closest(".field")?.setAttribute("data-touched", "");
  if (form.dataset.suggests) suggest(form);
  if (field.name === "victims") {
    const levels = all("[data-from]", form);
    const suggested = levels.findLast((level) => field.value !== "" && Number(field.value) >= Number(level.dataset.from));
    for (const level of levels) level.toggleAttribute("data-suggested", level === suggested);
  }
}

/** @param {MouseEvent} event */
function cancel(event) {
  const form = event.target instanceof Element ? event.target.closest("a[data-cancel]")?.closest("form") : null;
  if (!form || !followsServer(form)) return;
  event.preventDefault();
  release(form);
  closeAround(form);
  void refresh();
}

/** @param {MouseEvent} event */
function discard(event) {
  const card = event.target instanceof Element ? event.target.closest("[data-discard]")?.closest("[data-outlived]") : null;
  if (card) keepingFocus(() => card.remove());
}

export function enhanceForms() {
  ignoreSecondTaps();
  document.addEventListener("submit", submit);
  document.addEventListener("input", typed);
  document.addEventListener("click", cancel);
  document.addEventListener("click", discard);
  document.addEventListener("change", shareName);
  onUpdate(offerName);
  flash(document.getElementById("flash")?.textContent ?? "");
}
