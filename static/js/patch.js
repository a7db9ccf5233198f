// Fetches a page by asking only for its changes from one that is held. src/web/patch.rs makes them.

const PATCH = "application/vnd.bayboard.patch+json";
const TAG_LENGTH = 22;

/**
 * Worked out here and never taken from a header, so a page that a proxy has altered is not patched.
 * @param {string} text
 */
async function tagOf(text) {
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(text)));
  return btoa(String.fromCharCode(...digest)).replaceAll("+", "-").replaceAll("/", "_").slice(0, TAG_LENGTH);
}

/** @param {Response} response Only a page that is the same for everybody is sent as a patch. */
export const isPatch = (response) => response.headers.get("content-type") === PATCH;

/**
 * @param {string} address
 * @param {string | undefined} held An earlier text of the page.
 * @param {RequestInit & {headers?: Record<string, string>}} options
 * @returns {Promise<{response: Response, text: string}>} The whole page, however it came.
 */
export async function fetchChanges(address, held, options) {
  // Browsers make no digests over plain HTTP.
  const tag = held && isSecureContext ? await tagOf(held) : undefined;
  const headers = tag ? { ...options.headers, "bayboard-held": tag } : options.headers;
  const response = await fetch(address, { ...options, headers, cache: tag ? "no-store" : "no-cache" });
  if (!held || !isPatch(response)) return { response, text: await response.text() };
  const [lines, pieces] = [held.split("\n"), /** @type {(string | [number, number])[]} */ (await response.json())];
  return { response, text: pieces.flatMap((piece) => (typeof piece === "string" ? piece : lines.slice(...piece))).join("\n") };
}

/**
 * @param {string} address
 * @returns {Promise<string | undefined>} What the browser has kept of the page. Nothing is sent.
 */
export const keptByTheBrowser = (address) =>
  fetch(address, { cache: "only-if-cached", mode: "same-origin" }).then(
    (response) => response.text(),
    () => undefined,
  );
