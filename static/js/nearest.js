// The destination check. It sorts hospitals by straight-line distance: the position is used here and sent nowhere.

import { all, onUpdate, setText } from "./dom.js";
import { watchForMoves } from "./steady.js";

const EARTH_RADIUS_MILES = 3958.8;

/** @type {GeolocationCoordinates | undefined} */
let here;
let refused = false;

/**
 * @param {GeolocationCoordinates} from
 * @param {string | undefined} position "latitude,longitude"
 */
function milesTo(from, position) {
  if (!position) return Infinity;
  const [lat1, lon1, lat2, lon2] = [from.latitude, from.longitude, ...position.split(",").map(Number)].map((d) => (d * Math.PI) / 180);
  const haversine = Math.sin((lat2 - lat1) / 2) ** 2 + Math.cos(lat1) * Math.cos(lat2) * Math.sin((lon2 - lon1) / 2) ** 2;
  return 2 * EARTH_RADIUS_MILES * Math.asin(Math.sqrt(haversine));
}

function sort() {
  const [order, from] = [document.getElementById("order"), here];
  if (refused) setText(document.getElementById("locate"), "No position");
  if (refused) setText(order, "Not sorted by distance: this device did not share its position.");
  if (!from) return;
  for (const list of all("#destinations ol")) sortList(list, from);
  setText(order, "Nearest first, in a straight line. One with no beds, or without what the patient needs, stays behind.");
}

/**
 * @param {HTMLElement} list
 * @param {GeolocationCoordinates} from
 */
function sortList(list, from) {
  const cards = all("[data-rank]", list).map((card) => ({ card, miles: milesTo(from, card.dataset.position) }));
  const ranks = [...new Set(cards.map(({ card }) => card.dataset.rank))];
  // A hospital's rank decides first, in the order that the server gave the ranks.
  cards.sort((a, b) => ranks.indexOf(a.card.dataset.rank) - ranks.indexOf(b.card.dataset.rank) || a.miles - b.miles || 0);
  const focused = document.activeElement;
  for (const [place, { card, miles }] of cards.entries()) {
    setText(card.querySelector(".distance"), miles === Infinity ? "Distance not known" : `${miles.toFixed(1)} mi`);
    // Moving a card, even to where it is, cancels a tap on it.
    if (list.children[place] !== card) list.insertBefore(card, list.children[place] ?? null);
  }
  if (focused instanceof HTMLElement && list.contains(focused)) focused.focus({ preventScroll: true });
}

function locate() {
  navigator.geolocation.watchPosition(
    (position) => {
      [here, refused] = [position.coords, false];
      const hasMoved = watchForMoves();
      sort();
      hasMoved();
    },
    () => {
      refused = !here;
      sort();
    },
  );
}

export function offerNearestFirst() {
  if (!location.pathname.endsWith("/destinations")) return;
  onUpdate(sort);
  document.addEventListener("click", (event) => event.target instanceof Element && event.target.id === "locate" && locate());
  void navigator.permissions?.query({ name: "geolocation" }).then(({ state }) => state === "granted" && locate());
}
