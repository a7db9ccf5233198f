// Keeps a keyboard's place when a page changes under it.

/**
 * Makes a change. If that takes away what had the focus, the nearest thing around it that remains has it.
 * @param {() => void} change
 */
export function keepingFocus(change) {
  /** @type {HTMLElement[]} */
  const outwards = [];
  for (let each = document.activeElement; each instanceof HTMLElement && each !== document.body; each = each.parentElement) outwards.push(each);
  change();
  const nearest = outwards.find((each) => each.isConnected && each.checkVisibility());
  const heir = nearest instanceof HTMLDetailsElement ? nearest.querySelector("summary") : nearest;
  if (!heir) return;
  if (heir.tabIndex < 0) heir.tabIndex = -1;
  if (heir !== document.activeElement) heir.focus({ preventScroll: true });
}
