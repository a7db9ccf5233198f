// Keeps the last public board, for a crew that opens it with no signal. Nothing signed-in is ever kept.

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const CACHE = "bayboard";
const BOARD = worker.registration.scope;
const PATIENCE_MS = 6000;
/** `main` and all that it imports. */
const SCRIPTS = ["main", "attention", "clock", "dom", "forms", "live", "morph", "nearest", "sound", "wall"];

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
    await cache.addAll(["bayboard.css", "icon.svg", ...SCRIPTS.map((name) => `js/${name}.js`)].map((file) => assets + file));
  }
  await cache.put(BOARD, response);
  const outdated = (await cache.keys()).filter(({ url }) => url !== BOARD && !url.includes(assets));
  await Promise.all(outdated.map((request) => cache.delete(request)));
}

/** @returns {Promise<Response>} The copy, already marked, so that it never looks live even for a moment. */
async function lastCopy() {
  const copy = await (await caches.match(BOARD, { ignoreVary: true }))?.text();
  const html =
    copy?.replace('role="alert" hidden>', 'role="alert" data-copy>') ??
    '<!doctype html><html lang="en"><meta name="viewport" content="width=device-width"><meta http-equiv="refresh" content="10">' +
      "<title>NOT LIVE</title><h1>NOT LIVE</h1><p>There is no connection, and no copy of the board on this device. Use the radio.";
  return new Response(html, { headers: { "content-type": "text/html; charset=utf-8" } });
}

/** @param {Request} request */
async function board(request) {
  /** @type {Promise<undefined>} */
  const tooSlow = new Promise((resolve) => setTimeout(resolve, PATIENCE_MS));
  const response = await Promise.race([fetch(request).catch(() => undefined), tooSlow]);
  return response && response.status < 500 ? response : lastCopy();
}

worker.addEventListener("install", (event) => event.waitUntil(keepCopy().then(() => worker.skipWaiting())));
worker.addEventListener("activate", (event) => event.waitUntil(worker.clients.claim()));
worker.addEventListener("message", (event) => event.waitUntil(keepCopy().catch(() => undefined)));
worker.addEventListener("fetch", (event) => {
  const { request } = event;
  const path = request.url.split("?")[0].slice(BOARD.length);
  if (request.mode === "navigate" && request.method === "GET" && ["", "wall", "destinations"].includes(path)) {
    event.respondWith(board(request));
  } else if (path.startsWith("static/")) {
    event.respondWith(caches.match(request, { ignoreVary: true }).then((kept) => kept ?? fetch(request)));
  }
});
