// Records what Chromium's own XSLT makes of the pages in fixtures/site. It needs a version before 158.
// Run it with: npm run record:browser
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { launchChromium } from "../support/chromium.js";
import { domOf, PAGES, recordingOf, SITE, startPlainHost } from "./pages.js";

const host = await startPlainHost(SITE);
const browser = await launchChromium();
try {
  const page = await browser.newPage();
  if (!(await page.evaluate(() => "XSLTProcessor" in window)))
    throw new Error(`Chromium ${browser.version()} has no XSLT`);
  for (const path of PAGES) {
    const dom = await domOf(page, host.url, path);
    mkdirSync(dirname(recordingOf(path)), { recursive: true });
    writeFileSync(recordingOf(path), dom);
  }
  console.log(`Recorded ${PAGES.length} pages with Chromium ${browser.version()}.`);
} finally {
  await browser.close();
  host.close();
}
