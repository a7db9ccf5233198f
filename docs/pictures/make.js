// Takes the manual's pictures from the demo: npm run pictures -- [PATH_TO_BINARY]
// It uses the Chromium that CHROMIUM names, or else the one on the PATH.
// The demo listens on a free loopback port, unless BAYBOARD_LISTEN names an address.

import { spawn } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";
import UPNG from "upng-js";

const PHONE = { width: 412, height: 915 };
const DESK = { width: 1440, height: 900 };
/** Longer than a new page ignores taps for (static/js/steady.js). */
const SETTLING_MS = 1000;

/**
 * @typedef {object} Picture
 * @property {string} name
 * @property {typeof PHONE} viewport
 * @property {string} [role] Who signs in. With none, it is the public's page.
 * @property {string} [tap] The link that leads there from the role's first page.
 */

/** @type {Picture[]} */
const PICTURES = [
  { name: "dispatcher", viewport: DESK, role: "dispatcher" },
  // Cut above the server's checks, which name the demo's temporary folder.
  { name: "administrator", viewport: { ...DESK, height: 645 }, role: "admin" },
  { name: "viewer", viewport: DESK, role: "viewer" },
  { name: "coordinator", viewport: DESK, role: "coordinator", tap: "Whole region" },
  { name: "overview", viewport: DESK, role: "coordinator" },
  { name: "hospital", viewport: PHONE, role: "charge-nurse" },
  { name: "crew", viewport: PHONE },
];

function findChromium() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const paths = folders.flatMap((folder) => ["chromium", "chromium-browser"].map((name) => join(folder, name)));
  const path = process.env.CHROMIUM ?? paths.find(existsSync);
  if (!path) throw new Error("Chromium is not on the PATH. Put its path in CHROMIUM.");
  return path;
}

/** @param {import("node:stream").Readable} output The demo's. */
async function addressIn(output) {
  for await (const line of createInterface(output)) {
    const address = line.match(/listening on (\S+)/)?.[1];
    if (address) return address;
  }
  throw new Error("The demo stopped before it was listening.");
}

/**
 * A palette of 256 colors makes a screen about half the size.
 * @param {Uint8Array} png
 */
function shrunk(png) {
  const image = UPNG.decode(new Uint8Array(png).buffer);
  return new Uint8Array(UPNG.encode(UPNG.toRGBA8(image), image.width, image.height, 256));
}

/**
 * @param {import("playwright-core").Browser} browser
 * @param {string} address
 * @param {Picture} picture
 */
async function take(browser, address, { name, viewport, role, tap }) {
  // The pages' content security policy would refuse the style that hides the demo strip.
  const page = await browser.newPage({ viewport, hasTouch: viewport === PHONE, reducedMotion: "reduce", bypassCSP: true });
  /** @param {import("playwright-core").Locator} control */
  const follow = async (control) => {
    await page.waitForTimeout(SETTLING_MS);
    await Promise.all([page.waitForEvent("load"), control.click()]);
  };
  await page.goto(address);
  if (role) await follow(page.locator(`.demo [value=${role}]`));
  if (tap) await follow(page.getByRole("link", { name: tap, exact: true }));
  await page.waitForTimeout(SETTLING_MS);
  const png = await page.screenshot({ style: ".demo { display: none !important }" });
  writeFileSync(new URL(`${name}.png`, import.meta.url), shrunk(png));
  await page.close();
}

const binary = process.argv[2] ?? "target/debug/bayboard";
const executablePath = findChromium();
const listen = process.env.BAYBOARD_LISTEN ?? "127.0.0.1:0";
const demo = spawn(binary, ["demo", "--large", "--listen", listen], { stdio: ["ignore", "pipe", "inherit"] });
try {
  const address = await addressIn(demo.stdout);
  const browser = await chromium.launch({
    executablePath,
    args: ["--disable-gpu", "--disable-quic", "--disable-lcd-text", "--autoplay-policy=no-user-gesture-required"],
  });
  try {
    for (const picture of PICTURES) await take(browser, address, picture);
  } finally {
    await browser.close();
  }
} finally {
  demo.kill();
}
