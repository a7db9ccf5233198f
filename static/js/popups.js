// Closes menus when they are left, and opens a link's small form in place.

import { all, flash } from "./dom.js";
import { offerName } from "./names.js";

/** @type {{dialog: HTMLDialogElement, opener: HTMLElement} | undefined} */
let opened;

/** @param {Element} popup */
function close(popup) {
  const hadFocus = popup.contains(document.activeElement);
  popup.removeAttribute("open");
  if (hadFocus) popup.querySelector("summary")?.focus();
}

/**
 * Closes whatever this was opened in.
 * @param {Element} inner
 */
export function closeAround(inner) {
  const popup = inner.closest("details.popup, details.fold:not([data-pinned])");
  if (popup) close(popup);
  if (opened?.dialog.contains(inner)) closeDialog();
}

function closeDialog() {
  if (!opened) return;
  const { dialog, opener } = opened;
  opened = undefined;
  dialog.remove();
  const heir = opener.closest(".popup")?.querySelector("summary") ?? opener;
  (heir.isConnected ? heir : document.getElementById("main"))?.focus({ preventScroll: true });
}

/** @param {HTMLAnchorElement} link */
async function open(link) {
  const response = await fetch(link.href, { headers: { "bayboard-script": "1" }, signal: AbortSignal.timeout(15_000) });
  const card = new DOMParser().parseFromString(await response.text(), "text/html").querySelector("main > .card");
  // Somebody who is signed out goes on to the sign-in page.
  if (response.redirected || !card) return location.assign(link.href);
  closeDialog();
  all("details.popup[open]").forEach(close);
  const dialog = Object.assign(document.createElement("dialog"), { id: "opened", ariaLabel: card.querySelector("h1")?.textContent ?? null });
  if (!card.querySelector("form")) card.querySelector(".actions")?.replaceChildren(closeButton());
  dialog.append(card);
  // Outside the part of the page that live updates redraw. Not modal, so that an alarm can still be answered.
  document.body.append(dialog);
  opened = { dialog, opener: link };
  offerName();
  dialog.show();
}

function closeButton() {
  const button = Object.assign(document.createElement("button"), { type: "button", textContent: "Close" });
  button.setAttribute("data-closes", "");
  return button;
}

/** @param {MouseEvent} event */
function click(event) {
  const { target } = event;
  if (!(target instanceof Element) || !target.isConnected) return;
  const link = target.closest("a[data-opens]");
  if (link instanceof HTMLAnchorElement && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    open(link).catch(() => flash("That did not open: Bayboard could not be reached. Use the phone or radio if it is urgent."));
    return;
  }
  if (target.closest("[data-closes]")) return closeAround(target);
  // The second half of a double tap falls through the button that the first half pressed.
  const isSettled = (/** @type {Element | null} */ element) => element?.getAnimations().length === 0;
  for (const popup of all("details.popup[open]")) if (!popup.contains(target) && isSettled(popup.querySelector(".sheet"))) close(popup);
  const dialog = opened?.dialog;
  if (dialog && !dialog.contains(target) && isSettled(dialog) && !dialog.querySelector("[data-typed], [data-redrawn], [aria-busy]")) closeDialog();
}

/** @param {KeyboardEvent} event */
function escape({ key }) {
  if (key !== "Escape") return;
  const popups = all("details.popup[open]");
  if (popups.length > 0) popups.forEach(close);
  else closeDialog();
}

/** @param {FocusEvent} event A sheet left open would cover what the keyboard goes on to. */
function leave({ target }) {
  if (!(target instanceof Element) || !target.matches(":focus-visible")) return;
  for (const popup of all("details.popup[open]")) if (!popup.contains(target)) close(popup);
}

/** @param {Event} event */
function bringIntoView({ target }) {
  if (target instanceof Element && target.matches(".popup[open]")) target.querySelector(".sheet")?.scrollIntoView({ block: "nearest" });
}

export function enhancePopups() {
  document.addEventListener("click", click);
  document.addEventListener("keydown", escape);
  document.addEventListener("focusin", leave);
  document.addEventListener("toggle", bringIntoView, { capture: true });
}
