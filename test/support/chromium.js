// Plain JavaScript, because test/browser/record.js runs without vitest.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

function findChromium() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const candidates = ["chromium", "chromium-browser"].flatMap((name) => folders.map((folder) => join(folder, name)));
  const found = process.env.CHROMIUM ?? candidates.find(existsSync);
  if (found === undefined) throw new Error("install chromium, or name a browser in the variable CHROMIUM");
  return found;
}

/** A headless Chromium, which the caller closes. Playwright itself turns off its background networking. */
export function launchChromium({ xslt = true } = {}) {
  const args = ["--disable-gpu", "--disable-quic", ...(xslt ? [] : ["--disable-blink-features=XSLT"])];
  return chromium.launch({ executablePath: findChromium(), args });
}
