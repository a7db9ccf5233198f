// Brings a page up to date in place, never moving the focus and never changing what somebody has typed.

/** Attributes that belong to the person or the script, and not to the server. */
const LOCAL = ["open", "data-typed", "data-touched", "data-suggested", "aria-busy", "tabindex"];
/** Elements whose words the script writes. */
const WRITTEN_HERE = "#sound, .find, #wall-page";
const UNSENT = "form[data-typed], form[data-redrawn], form[aria-busy]";

/** @param {Node} node */
function keyOf(node) {
  if (!(node instanceof HTMLElement)) return "";
  const hidden = node instanceof HTMLInputElement && node.type === "hidden";
  // A form's own `id` property is shadowed by any field of that name.
  const key = node.getAttribute("id") ?? node.dataset.key ?? (hidden ? `hidden ${node.name}` : "");
  // One incident's card is not the next one's, though it has the same id.
  return key + (node.dataset.edition ?? "");
}

/** @param {Node} node */
function holdsUnsent(node) {
  return node instanceof Element && (node.matches(UNSENT) || node.querySelector(UNSENT) !== null);
}

/**
 * In a form that is being filled in, a field that nobody has touched goes on showing what is stored.
 * @param {Element} control
 */
function isLeftAlone(control) {
  const field = control.closest(".field");
  return field !== null && !field.matches("[data-touched], :focus-within");
}

/** @param {Element} node It has gone from the server's page, and stays only for what is typed in it. */
function markOutlived(node) {
  if (node.hasAttribute("data-outlived")) return;
  node.setAttribute("data-outlived", "");
  node.insertAdjacentHTML(
    "afterbegin",
    `<p class="warning" role="status" data-key="outlived">This has closed or changed while you were typing.
      You can still send it. <button type="button" data-discard>Discard</button></p>`,
  );
}

/**
 * @param {Element} old
 * @param {Element} fresh
 */
export function morph(old, fresh) {
  // A form that came back with errors stays as it is until it is sent or canceled.
  if (old.matches("form[data-redrawn], noscript")) return;
  const isField = old instanceof HTMLInputElement || old instanceof HTMLSelectElement || old instanceof HTMLTextAreaElement;
  if (isField && old.closest(UNSENT) && !isLeftAlone(old)) return;
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name) && !LOCAL.includes(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value && !LOCAL.includes(name)) old.setAttribute(name, value);
  }
  if (fresh.hasAttribute("data-pinned")) old.setAttribute("open", "");
  if (!old.matches(WRITTEN_HERE)) morphChildren(old, fresh);
}

/**
 * @param {Element} old
 * @param {Element} fresh
 */
function morphChildren(old, fresh) {
  const spare = new Set(old.childNodes);
  const keyed = new Map([...spare].map((node) => [keyOf(node), node]));
  const unkeyed = [...spare].filter((node) => !keyOf(node));
  /** @type {ChildNode[]} */
  const wanted = [...fresh.childNodes].map((node) => {
    const key = keyOf(node);
    const index = key ? -1 : unkeyed.findIndex((other) => other.nodeName === node.nodeName);
    const match = key ? keyed.get(key) : index >= 0 ? unkeyed.splice(index, 1)[0] : undefined;
    if (!match || match.nodeName !== node.nodeName || !spare.delete(match)) return adopt(node);
    if (match instanceof Element && node instanceof Element) morph(match, node);
    else if (match.nodeValue !== node.nodeValue) match.nodeValue = node.nodeValue;
    return match;
  });
  for (const node of spare) {
    if (node instanceof Element && holdsUnsent(node)) markOutlived(node);
    else node.remove();
  }
  // All that is current goes before what has outlived its place.
  let cursor = old.firstChild;
  for (const node of wanted) {
    // Moving an element takes the focus from it, so its neighbors move instead.
    if (node === cursor || (node.parentNode === old && node.contains(document.activeElement))) cursor = node.nextSibling;
    else old.insertBefore(node, cursor);
  }
}

/**
 * A card that has moved to another part of the page comes along, with whatever is typed in it.
 * @param {ChildNode} node
 */
function adopt(node) {
  const elsewhere = node instanceof Element ? document.getElementById(node.getAttribute("id") ?? "") : null;
  if (!(node instanceof Element) || !elsewhere || !holdsUnsent(elsewhere)) return node;
  if (keyOf(elsewhere) !== keyOf(node)) {
    giveUpIds(elsewhere);
    return node;
  }
  morph(elsewhere, node);
  return elsewhere;
}

/** @param {HTMLElement} card It has outlived its place, and the card that takes over has the same ids. */
function giveUpIds(card) {
  for (const element of [card, ...card.querySelectorAll("*")]) {
    for (const name of ["id", "for", "aria-describedby"]) {
      const ids = element.getAttribute(name);
      if (ids) element.setAttribute(name, ids.replace(/\S+/g, `$&-of-${card.dataset.edition}`));
    }
  }
}
