/** The path that the site is served under: empty, or like `/ems`. */
export const base = document.body.dataset.base ?? "";

/**
 * @param {string} selector
 * @param {ParentNode} [within]
 * @returns {HTMLElement[]}
 */
export function all(selector, within = document) {
  return [...within.querySelectorAll(selector)].filter((element) => element instanceof HTMLElement);
}

/**
 * Leaves text that is already right alone, so that screen readers do not repeat it.
 * @param {Element | null} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element && element.textContent !== text) element.textContent = text;
}

/**
 * Runs now, and again after each live update.
 * @param {() => void} job
 */
export function onUpdate(job) {
  job();
  document.addEventListener("bayboard:updated", job);
}

let flashTimer = 0;

/**
 * @param {string} message A confirmation, shown for a few seconds.
 * @param {HTMLElement} [button] Something to do about it, which keeps it there longer.
 */
export function flash(message, button) {
  const element = document.getElementById("flash");
  setText(element, message);
  if (button) element?.append(button);
  clearTimeout(flashTimer);
  flashTimer = window.setTimeout(() => setText(element, ""), button ? 30_000 : 10_000);
}
