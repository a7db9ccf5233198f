// Keeps the page at the newest version, and says NOT LIVE whenever that cannot be shown.

import { ago, localTime, serverNow, setServerTime } from "./clock.js";
import { base, setText } from "./dom.js";
import { keepingFocus } from "./focus.js";
import { morph } from "./morph.js";
import { isArmed } from "./sound.js";

const LIVE_WITHIN_MS = 45_000;
/** How long a page may lag a known change, or be out of touch, before it says so. */
const GRACE_MS = 4000;
/** Pings come every 15 s, so a stream this quiet is being held up by a proxy. */
const STALLED_MS = 20_000;
const POLL_MS = 3000;

const main = /** @type {HTMLElement} */ (document.getElementById("main"));
const kind = main.dataset.live;
const banners = () => /** @type {HTMLElement} */ (document.getElementById("banners"));

/** @type {EventSource | undefined} */
let stream;
let newest = 0;
let confirmedAt = Date.parse(banners().dataset.confirmed ?? "");
let lastLive = confirmedAt;
/** Since when, by this device's clock, the page has had reason to doubt itself. */
let doubtSince = document.querySelector("[data-copy]") ? 1 : Date.now();
let [heardAt, fetchedAt, connectedAt] = [0, Date.now(), 0];
let signedOut = false;
/** @type {Promise<void> | undefined} */
let fetching;
let fetchAgain = false;

const address = () => location.pathname + location.search;
/** The address that the page was last drawn for. It names the patient or the load in hand. */
let drawnFor = address();

const held = () => Number(banners().dataset.version);

function doubt() {
  doubtSince ||= Date.now();
}

function showState() {
  const now = serverNow();
  const inDoubt = doubtSince !== 0 && Date.now() - doubtSince > GRACE_MS;
  const isStale = inDoubt || (now !== undefined && now - confirmedAt > LIVE_WITHIN_MS);
  const isLive = !isStale && doubtSince === 0;
  if (isLive) lastLive = confirmedAt;
  const [bar, pulse] = [document.getElementById("not-live"), document.getElementById("pulse")];
  if (bar && (isLive || isStale)) bar.hidden = isLive;
  if (isStale) {
    const age = (now ?? Date.now()) - lastLive;
    const when = localTime(lastLive, age > 12 * 3_600_000 ? { month: "short", day: "numeric" } : {});
    setText(document.getElementById("not-live-since"), `Last live at ${when}, ${ago(age)}.${signedOut ? " You are signed out." : ""}`);
  }
  // Only its banners follow the server, so such a page goes on saying when it was drawn.
  if (!kind) return;
  pulse?.classList.toggle("live", isLive);
  setText(pulse, isLive ? `Live · ${localTime(now ?? confirmedAt, { second: "2-digit" })}` : isStale ? "NOT LIVE" : "Checking…");
}

async function fetchPage() {
  fetchedAt = Date.now();
  const source = kind ? address() : `${base}/banner`;
  const response = await fetch(source, { cache: "no-cache", headers: { "bayboard-script": "1" }, signal: AbortSignal.timeout(15_000) });
  signedOut = response.redirected;
  // The copy stands in for whichever page was asked for, and that can now be had.
  if (document.querySelector("[data-copy=unreachable]") && response.status < 500) return location.reload();
  const [now, confirmed] = ["bayboard-now", "bayboard-confirmed-at"].map((name) => response.headers.get(name));
  if (signedOut || !now || !confirmed) throw new Error("not a page of the board");
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const [freshBanners, freshMain] = [page.getElementById("banners"), page.getElementById("main")];
  if (kind && source !== address()) return;
  keepingFocus(() => {
    if (freshBanners) morph(banners(), freshBanners);
    if (kind && freshMain) morph(main, freshMain);
  });
  if (kind && freshMain) [document.title, drawnFor] = [page.title, source];
  // The copy was drawn for nobody, and as the board.
  const [top, freshTop] = [document, page].map((each) => each.querySelector(".top"));
  if (top && freshTop && document.querySelector("[data-copy]")) morph(top, freshTop);
  setServerTime(now);
  confirmedAt = Date.parse(confirmed);
  if (held() >= newest) doubtSince = 0;
  document.querySelector("[data-copy]")?.removeAttribute("data-copy");
  document.dispatchEvent(new Event("bayboard:updated"));
}

/** @returns {Promise<void>} Fetches the page again, keeping one fetch in flight. */
export function refresh() {
  fetchAgain = true;
  fetching ??= (async () => {
    while (fetchAgain) {
      fetchAgain = false;
      await fetchPage().catch(doubt);
    }
    fetching = undefined;
    showState();
  })();
  return fetching;
}

/**
 * Moves this page to another query. Until the answer comes, what was worked out for the last one is withheld.
 * @param {URLSearchParams} query
 */
export function askInstead(query) {
  history.replaceState(null, "", String(query) ? `?${query}` : location.pathname);
  if (address() !== drawnFor) {
    main.setAttribute("data-asking", "");
    doubt();
  }
  return refresh();
}

/**
 * A link was drawn before any taps that still await their answer, so only the change that it makes is taken.
 * @param {URLSearchParams} linked
 */
export function withEarlierTaps(linked) {
  const [drawn, query] = [new URL(drawnFor, location.href).searchParams, new URLSearchParams(location.search)];
  for (const name of drawn.keys()) if (!linked.has(name)) query.delete(name);
  for (const [name, value] of linked) if (drawn.get(name) !== value) query.set(name, value);
  return query;
}

/** @param {MessageEvent<string>} event */
function hear(event) {
  const beat = /** @type {{version: number, now: string, confirmed_at: string}} */ (JSON.parse(event.data));
  heardAt = Date.now();
  newest = beat.version;
  // An event that a proxy held back must not turn the clock back.
  if (Date.parse(beat.now) > (serverNow() ?? 0) - GRACE_MS) setServerTime(beat.now);
  if (newest !== held() || drawnFor !== address() || signedOut || document.querySelector("[data-copy]")) {
    doubt();
    void refresh();
  } else {
    confirmedAt = Math.max(confirmedAt, Date.parse(beat.confirmed_at));
    doubtSince = 0;
    showState();
  }
}

function connect() {
  stream?.close();
  stream = undefined;
  // Browsers allow six connections to a host, so only working pages keep theirs in a hidden tab.
  if (document.hidden && kind !== "screen" && kind !== "desk") return;
  [connectedAt, heardAt] = [Date.now(), 0];
  stream = new EventSource(`${base}/api/v1/events${kind === "screen" ? `?screen=true&sound=${isArmed()}` : ""}`);
  stream.addEventListener("change", hear);
  stream.addEventListener("ping", hear);
  stream.addEventListener("error", () => {
    heardAt = 0;
    doubt();
    void refresh();
  });
}

function everySecond() {
  const now = Date.now();
  if (stream) {
    const isStalled = now - heardAt > STALLED_MS;
    // Some things change no version: dates, connected screens and the fate of messages.
    const interval = isStalled || doubtSince ? POLL_MS : 1000 * Number(main.dataset.refresh ?? 60);
    if (now - fetchedAt >= interval - 500 && !fetching) void refresh();
    const retryAfter = stream.readyState === EventSource.CLOSED ? POLL_MS : 2 * STALLED_MS;
    if (isStalled && now - connectedAt > retryAfter) connect();
  }
  showState();
}

function wake() {
  if (!document.hidden) {
    doubt();
    showState();
    void refresh();
  }
  if (!document.hidden || (kind !== "screen" && kind !== "desk")) connect();
}

export function goLive() {
  connect();
  showState();
  setInterval(everySecond, 1000);
  document.addEventListener("visibilitychange", wake);
  window.addEventListener("online", wake);
  window.addEventListener("offline", doubt);
  window.addEventListener("pagehide", () => stream?.close());
  window.addEventListener("pageshow", (event) => event.persisted && wake());
  if (kind === "screen") document.addEventListener("bayboard:sound", connect);
}
