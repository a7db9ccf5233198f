// Keeps the page at the newest version, and says NOT LIVE whenever that cannot be shown.

import { ago, localTime, serverNow, setServerTime } from "./clock.js";
import { all, base, setText } from "./dom.js";
import { keepingFocus } from "./focus.js";
import { morph } from "./morph.js";
import { fetchChanges, isPatch, keptByTheBrowser } from "./patch.js";
import { watchForMoves, whenFreeToMove } from "./steady.js";

const LIVE_WITHIN_MS = 45_000;
/** How long a page may lag a known change, or be out of touch, before it says so. */
const GRACE_MS = 4000;
/** Pings come every 15 s, so a stream this quiet is being held up by a proxy. */
const STALLED_MS = 20_000;
const POLL_MS = 3000;
/** For a hospital's hidden tab that has no stream. */
const HIDDEN_POLL_MS = 10_000;

const main = /** @type {HTMLElement} */ (document.getElementById("main"));
const kind = main.dataset.live;
const banners = () => /** @type {HTMLElement} */ (document.getElementById("banners"));
const alarms = () => /** @type {HTMLElement} */ (document.getElementById("alarms"));
/** People work on these pages, so they keep their stream in a hidden tab. */
const isWorkingPage = kind === "screen" || kind === "desk";
const ownTitle = document.title.slice(alarms().dataset.title?.length);

/** @type {EventSource | undefined} */
let stream;
/** The version that the stream last gave, and when. */
let [newest, newestAt] = [0, 0];
let confirmedAt = Date.parse(banners().dataset.confirmed ?? "");
let lastLive = confirmedAt;
const [loading] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
/** On going back with no worker, the browser shows a public page as it was first loaded, without the changes since. */
const isAsFirstLoaded = loading?.type === "back_forward" && document.body.dataset.signedIn !== "true" && !navigator.serviceWorker?.controller;
/** Since when, by this device's clock, the page has had reason to doubt itself. */
let doubtSince = document.querySelector("[data-copy]") || isAsFirstLoaded ? 1 : Date.now();
let [heardAt, fetchedAt, connectedAt] = [0, Date.now(), 0];
let [signedOut, isStale, hasBeenLive, isCutOff] = [false, false, false, false];
/** @type {{isHeld: boolean, giveUp: AbortController} | undefined} This hidden tab's claim to the stream that such tabs share. */
let turn;
/** @type {Promise<void> | undefined} */
let fetching;
let fetchAgain = false;
/** Whether somebody is waiting for the next fetch, after a tap of their own. */
let isAwaited = false;
/** @type {string | undefined} What the last fetch gave. */
let lastText;
let isThePublicBoard = false;

const address = () => location.pathname + location.search;
/** The address that the page was last drawn for. It names the patients in hand. */
let drawnFor = address();

const held = () => Number(banners().dataset.version);

/** The board as anybody would get it, if that is what this page last fetched. */
export const publicBoardInHand = () => (isThePublicBoard ? lastText : undefined);

/** Whether this page sounds a hospital's alarm. */
export const isScreen = () => alarms().dataset.screen === "true";

/** `bayboard:checked` is fired each time that this has been worked out. */
export const connection = () => ({ isSignedOut: signedOut, isStale, hasBeenLive, isCutOff, hasStream: stream !== undefined });

function doubt() {
  doubtSince ||= Date.now();
}

function showState() {
  const now = serverNow();
  const inDoubt = doubtSince !== 0 && Date.now() - doubtSince > GRACE_MS;
  isStale = inDoubt || (now !== undefined && now - confirmedAt > LIVE_WITHIN_MS);
  const isLive = !isStale && doubtSince === 0;
  if (isLive) [lastLive, hasBeenLive] = [confirmedAt, true];
  const [bar, pulse] = [document.getElementById("not-live"), document.getElementById("pulse")];
  if (bar && (isLive || isStale)) bar.hidden = isLive;
  if (isStale) {
    const age = (now ?? Date.now()) - lastLive;
    const when = localTime(lastLive, age > 12 * 3_600_000 ? { month: "short", day: "numeric" } : {});
    setText(document.getElementById("not-live-since"), `Last live at ${when}, ${ago(age)}.${signedOut ? " You are signed out." : ""}`);
  }
  const signIn = document.getElementById("sign-in-again");
  if (signIn instanceof HTMLAnchorElement) Object.assign(signIn, { hidden: !signedOut, search: `?next=${encodeURIComponent(address().slice(base.length))}` });
  document.documentElement.style.setProperty("--stuck", `${bar?.offsetHeight ?? 0}px`);
  document.dispatchEvent(new Event("bayboard:checked"));
  // Only its banners and alarms follow the server, so such a page goes on saying when it was drawn.
  if (!kind) return;
  pulse?.classList.toggle("live", isLive);
  setText(pulse, isLive ? `Live ${localTime(now ?? confirmedAt)}` : isStale ? "NOT LIVE" : "Checking…");
}

/** @param {Document} page The whole page if this one is live, and otherwise only its banners and alarms. */
function take(page) {
  const [freshBanners, freshAlarms, freshMain] = ["banners", "alarms", "main"].map((id) => page.getElementById(id));
  keepingFocus(() => {
    // An alarm that a colleague has acknowledged goes, even with a name half typed in it.
    for (const panel of all("[data-alarm]")) if (!page.getElementById(panel.id)) panel.remove();
    if (freshBanners) morph(banners(), freshBanners);
    if (kind && freshMain) morph(main, freshMain);
    else if (freshAlarms) morph(alarms(), freshAlarms);
  });
  document.title = kind ? page.title : alarms().dataset.title + ownTitle;
  // The copy may have stood in for the wall.
  if (kind) document.documentElement.classList.toggle("wall", page.documentElement.matches(".wall"));
  // The copy was drawn for nobody, and another tab may have signed somebody in or out.
  Object.assign(document.body.dataset, page.body.dataset);
  const [top, freshTop] = [document, page].map((each) => each.querySelector(".top"));
  const [who, freshWho] = [top, freshTop].map((each) => each?.querySelector(".who")?.textContent);
  if (top && freshTop && (who !== freshWho || document.querySelector("[data-copy]"))) morph(top, freshTop);
}

async function fetchPage() {
  fetchedAt = Date.now();
  const source = kind ? address() : `${base}/banner`;
  /** @type {Record<string, string>} */
  const headers = isAwaited ? { "bayboard-script": "1" } : { "bayboard-script": "1", "bayboard-refresh": "1" };
  isAwaited = false;
  // Only public pages are sent as changes.
  const known = document.body.dataset.signedIn === "true" ? undefined : (lastText ?? (await keptByTheBrowser(source)));
  const { response, text } = await fetchChanges(source, known, { headers, signal: AbortSignal.timeout(15_000) }).catch((error) => {
    isCutOff = true;
    throw error;
  });
  [lastText, isCutOff] = [text, false];
  isThePublicBoard = source === `${base}/` && isPatch(response);
  signedOut = response.redirected;
  // The copy stands in for whichever page was asked for, and that can now be had.
  if (document.querySelector("[data-copy=unreachable]") && response.status < 500) return location.reload();
  const page = new DOMParser().parseFromString(text, "text/html");
  const now = response.headers.get("bayboard-now");
  // A page that says why there is nothing to show, as for a retired hospital, is news too.
  const isGone = [403, 404].includes(response.status);
  const confirmed = response.headers.get("bayboard-confirmed-at") ?? (isGone ? page.getElementById("banners")?.dataset.confirmed : undefined);
  if (signedOut || !confirmed) throw new Error("not a page of the board");
  // With no database the page is drawn for nobody, and taking it would end the alarm.
  if (isScreen() && page.querySelector("#alarms[data-unchecked]")) throw new Error("the sign-in cannot be checked");
  if (now) setServerTime(now);
  await whenFreeToMove();
  if (kind && source !== address()) return;
  // Find and Nearest first move rows again, once the page has been updated.
  const hasMoved = watchForMoves();
  take(page);
  if (kind) drawnFor = source;
  confirmedAt = Date.parse(confirmed);
  // A lower version that was confirmed later is a database that has gone backwards.
  if (held() >= newest || confirmedAt > newestAt) doubtSince = 0;
  document.querySelector("[data-copy]")?.removeAttribute("data-copy");
  document.dispatchEvent(new Event("bayboard:updated"));
  hasMoved();
}

/** @returns {Promise<void>} As catchUp, after a tap. The server draws it ahead of the screens that only follow. */
export function refresh() {
  isAwaited = true;
  return catchUp();
}

/** @returns {Promise<void>} Fetches the page again, keeping one fetch in flight. */
function catchUp() {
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

/** @param {MessageEvent<string>} event */
function hear(event) {
  const beat = /** @type {{version: number, now: string, confirmed_at: string}} */ (JSON.parse(event.data));
  [heardAt, isCutOff] = [Date.now(), false];
  [newest, newestAt] = [beat.version, Date.parse(beat.now)];
  // An event that a proxy held back must not turn the clock back.
  if (Date.parse(beat.now) > (serverNow() ?? 0) - GRACE_MS) setServerTime(beat.now);
  if (newest !== held() || drawnFor !== address() || signedOut || document.querySelector("[data-copy]")) {
    doubt();
    void catchUp();
  } else {
    confirmedAt = Math.max(confirmedAt, Date.parse(beat.confirmed_at));
    doubtSince = 0;
    showState();
  }
}

/** A hospital's hidden tabs must still sound the alarm, so one of them at a time has a stream. The rest poll. */
function waitForTurn() {
  if (turn || !("locks" in navigator)) return;
  const mine = { isHeld: false, giveUp: new AbortController() };
  turn = mine;
  const { signal } = mine.giveUp;
  const hold = () => {
    if (signal.aborted) return undefined;
    mine.isHeld = true;
    connect();
    return new Promise((release) => signal.addEventListener("abort", release));
  };
  navigator.locks.request(`bayboard${base}-stream`, { signal }, hold).catch(() => undefined);
}

function connect() {
  stream?.close();
  stream = undefined;
  if (!document.hidden) {
    turn?.giveUp.abort();
    turn = undefined;
  } else if (!isWorkingPage && !turn?.isHeld) {
    // Browsers allow only six connections to a host.
    if (isScreen()) waitForTurn();
    return;
  }
  [connectedAt, heardAt] = [Date.now(), 0];
  stream = new EventSource(`${base}/api/v1/events`);
  stream.addEventListener("change", hear);
  stream.addEventListener("ping", hear);
  stream.addEventListener("error", () => {
    heardAt = 0;
    doubt();
    void catchUp();
  });
}

function everySecond() {
  const now = Date.now();
  if (stream) {
    const isStalled = now - heardAt > STALLED_MS;
    // Some things change no version: dates, connected screens and the fate of messages.
    const interval = isStalled || doubtSince ? POLL_MS : 1000 * Number(main.dataset.refresh ?? 60);
    if (now - fetchedAt >= interval - 500 && !fetching) void catchUp();
    const retryAfter = stream.readyState === EventSource.CLOSED ? POLL_MS : 2 * STALLED_MS;
    if (isStalled && now - connectedAt > retryAfter) connect();
  } else if (isScreen() && now - fetchedAt >= (doubtSince ? POLL_MS : HIDDEN_POLL_MS) && !fetching) void catchUp();
  showState();
}

function wake() {
  if (!document.hidden) {
    doubt();
    showState();
    void refresh();
  }
  if (!document.hidden || !isWorkingPage) connect();
}

export function goLive() {
  connect();
  showState();
  setInterval(everySecond, 1000);
  document.addEventListener("visibilitychange", wake);
  window.addEventListener("online", wake);
  window.addEventListener("offline", () => {
    doubt();
    void catchUp();
  });
  window.addEventListener("pagehide", () => stream?.close());
  window.addEventListener("pageshow", (event) => event.persisted && wake());
  document.addEventListener("resume", () => void refresh());
}
