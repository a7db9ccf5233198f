// Keeps the last public board, for a crew that opens it with no signal. Nothing signed-in is ever kept.

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const BOARD = worker.registration.scope;
/** One host can serve several regions, each under its own path. */
const CACHE = `bayboard${new URL(BOARD).pathname.slice(1)}`;
const KEPT = { cacheName: CACHE, ignoreVary: true };
const NOT_A_PAGE = /^api\/|\.csv$|\/file$/;
const PUBLIC = /^(|wall|destinations|sign-in|hospitals\/[^/]+)$/;
const PATIENCE_MS = 6000;
/** What a proxy answers when it cannot reach Bayboard. */
const NO_SERVER = [502, 504];
const NO_COPY =
  '<!doctype html><html lang="en"><meta name="viewport" content="width=device-width"><meta http-equiv="refresh" content="10">' +
  "<title>NOT LIVE</title><h1>NOT LIVE</h1><p>There is no connection, and no copy of the board on this device. Use the radio.";

/** @param {string} text */
const html = (text) => new Response(text, { headers: { "content-type": "text/html; charset=utf-8" } });
/** @param {Response} board Once it does, no copy of it may stay on this device. */
const needsSignIn = (board) => board.type === "opaqueredirect";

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

/** Later copies come from the page, which fetches only what has changed. */
async function keepFirstCopy() {
  const response = await fetch(BOARD, { credentials: "omit", redirect: "manual" });
  if (needsSignIn(response)) await caches.delete(CACHE);
  else if (response.ok) await keepCopy(await response.text());
}

/** @param {string} board It is kept with the files that it needs. */
async function keepCopy(board) {
  const assets = board.match(/href="([^"]*\/static\/[^/]+\/)bayboard\.css"/)?.[1];
  if (!assets) return;
  const cache = await caches.open(CACHE);
  if (!(await cache.match(`${assets}bayboard.css`))) {
    const scripts = await withImports(new URL(`${assets}js/main.js`, BOARD).href);
    await cache.addAll([`${assets}bayboard.css`, `${assets}icon.svg`, ...scripts]);
  }
  await cache.put(BOARD, html(board));
  const outdated = (await cache.keys()).filter(({ url }) => url !== BOARD && !url.includes(assets));
  await Promise.all(outdated.map((request) => cache.delete(request)));
}

/**
 * @param {"slow" | "unreachable"} why
 * @returns {Promise<Response | undefined>} The copy, already marked, so that it never looks live even for a moment.
 */
async function lastCopy(why) {
  const copy = await (await caches.match(BOARD, KEPT))?.text();
  return copy ? html(copy.replace(/role="alert"( hidden)?>/, `role="alert" data-copy="${why}">`)) : undefined;
}

/**
 * Any page that cannot be had gives way to the copy. A public page does not wait long for it either.
 * @param {Request} request
 * @param {boolean} isPublic
 */
async function page(request, isPublic) {
  // On going back, the browser would show the page as it was first loaded, without the changes since.
  const asked = isPublic && request.cache === "force-cache" ? new Request(request, { cache: "no-cache" }) : request;
  const answer = fetch(asked).then(async (response) => {
    if (isPublic && needsSignIn(response)) await caches.delete(CACHE);
    if (isPublic ? response.status >= 500 : NO_SERVER.includes(response.status)) throw new Error("no board");
    return response;
  });
  /** @type {Promise<undefined>} */
  const tooSlow = new Promise((resolve) => isPublic && setTimeout(resolve, PATIENCE_MS));
  try {
    return (await Promise.race([answer, tooSlow])) ?? (await lastCopy("slow")) ?? (await answer);
  } catch {
    return (await lastCopy("unreachable")) ?? html(NO_COPY);
  }
}

worker.addEventListener("install", (event) => event.waitUntil(keepFirstCopy().then(() => worker.skipWaiting())));
worker.addEventListener("activate", (event) => event.waitUntil(worker.clients.claim()));
worker.addEventListener("message", (event) => event.waitUntil(event.data.discard ? caches.delete(CACHE) : keepCopy(event.data.keep).catch(() => undefined)));
worker.addEventListener("fetch", (event) => {
  const { request } = event;
  const path = request.url.split("?")[0].slice(BOARD.length);
  if (request.mode === "navigate" && request.method === "GET" && !NOT_A_PAGE.test(path)) {
    event.respondWith(page(request, PUBLIC.test(path)));
  } else if (path.startsWith("static/")) {
    event.respondWith(caches.match(request, KEPT).then((kept) => kept ?? fetch(request)));
  }
});
