// Keeps the last public board, for a crew that opens it with no signal. Nothing signed-in is ever kept.

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const CACHE = "bayboard";
const BOARD = worker.registration.scope;
const PATIENCE_MS = 6000;
/** What a proxy answers when it cannot reach Bayboard. */
const NO_SERVER = [502, 504];

/**
 * @param {string} entry A script's address.
 * @returns {Promise<Set<string>>} That, and the address of all that it imports.
 */
async function withImports(entry) {
  const found = new Set([entry]);
  for (const address of found) {
    const source = await (await fetch(address)).text();
    for (const [, path] of source.matchAll(/^import .* from "(.+)";/gm)) found.add(new URL(path, address).href);
  }
  return found;
}

/** Fetches the board as nobody, with the files that it needs. */
async function keepCopy() {
  const response = await fetch(BOARD, { credentials: "omit", redirect: "manual" });
  if (response.type === "opaqueredirect") {
    // The board now needs a sign-in, so no copy of it may stay on this device.
    await caches.delete(CACHE);
    return;
  }
  const assets = (await response.clone().text()).match(/href="([^"]*\/static\/[^/]+\/)bayboard\.css"/)?.[1];
  if (!response.ok || !assets) return;
  const cache = await caches.open(CACHE);
  if (!(await cache.match(`${assets}bayboard.css`))) {
    const scripts = await withImports(new URL(`${assets}js/main.js`, BOARD).href);
    await cache.addAll([`${assets}bayboard.css`, `${assets}icon.svg`, ...scripts]);
  }
  await cache.put(BOARD, response);
  const outdated = (await cache.keys()).filter(({ url }) => url !== BOARD && !url.includes(assets));
  await Promise.all(outdated.map((request) => cache.delete(request)));
}

/**
 * @param {"slow" | "unreachable"} why
 * @returns {Promise<Response>} The copy, already marked, so that it never looks live even for a moment.
 */
async function lastCopy(why) {
  const copy = await (await caches.match(BOARD, { ignoreVary: true }))?.text();
  const html =
    copy?.replace('role="alert" hidden>', `role="alert" data-copy="${why}">`) ??
    '<!doctype html><html lang="en"><meta name="viewport" content="width=device-width"><meta http-equiv="refresh" content="10">' +
      "<title>NOT LIVE</title><h1>NOT LIVE</h1><p>There is no connection, and no copy of the board on this device. Use the radio.";
  return new Response(html, { headers: { "content-type": "text/html; charset=utf-8" } });
}

/**
 * Any page that cannot be had gives way to the copy. A crew's pages do not wait long for it either.
 * @param {Request} request
 * @param {boolean} isForCrews
 */
async function page(request, isForCrews) {
  const failed = (/** @type {Response} */ { status }) => (isForCrews ? status >= 500 : NO_SERVER.includes(status));
  const answer = fetch(request).then((response) => (failed(response) ? Promise.reject() : response));
  /** @type {Promise<undefined>} */
  const tooSlow = new Promise((resolve) => isForCrews && setTimeout(resolve, PATIENCE_MS));
  return Promise.race([answer, tooSlow]).then((response) => response ?? lastCopy("slow"), () => lastCopy("unreachable"));
}

worker.addEventListener("install", (event) => event.waitUntil(keepCopy().then(() => worker.skipWaiting())));
worker.addEventListener("activate", (event) => event.waitUntil(worker.clients.claim()));
worker.addEventListener("message", (event) => event.waitUntil(keepCopy().catch(() => undefined)));
worker.addEventListener("fetch", (event) => {
  const { request } = event;
  const path = request.url.split("?")[0].slice(BOARD.length);
  if (request.mode === "navigate" && request.method === "GET" && !path.startsWith("api/")) {
    event.respondWith(page(request, ["", "destinations"].includes(path)));
  } else if (path.startsWith("static/")) {
    event.respondWith(caches.match(request, { ignoreVary: true }).then((kept) => kept ?? fetch(request)));
  }
});
