// Fills a scene's coordinates from the device, for somebody who is there.

import { flash } from "./dom.js";

/** @param {MouseEvent} event */
function locate({ target }) {
  const id = target instanceof HTMLElement ? target.dataset.locates : undefined;
  if (!id) return;
  navigator.geolocation.getCurrentPosition(
    ({ coords }) => {
      const field = document.getElementById(id);
      if (!(field instanceof HTMLInputElement)) return;
      field.value = `${coords.latitude.toFixed(5)}, ${coords.longitude.toFixed(5)}`;
      field.dispatchEvent(new Event("input", { bubbles: true }));
    },
    () => flash("This device did not share its position. Paste the coordinates instead."),
    { enableHighAccuracy: true, timeout: 15_000 },
  );
}

export function offerThisPosition() {
  document.addEventListener("click", locate);
}
