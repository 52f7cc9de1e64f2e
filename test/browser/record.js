// Records what Chromium's own XSLT makes of the pages in fixtures/site. It needs a version before 158.
// Run it with: npm run record:browser
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { dirname } from "node:path";
import send from "send";
import { launchChromium } from "../support/chromium.js";
import { domOf, PAGES, recordingOf, SITE } from "./pages.js";

const server = createServer((request, response) => {
  const { pathname } = new URL(request.url, "http://localhost");
  // As a plain host sends them: with no charset, and as a type that a browser runs a stylesheet for.
  if (/\.(?:xml|rss|atom|xsl)$/.test(pathname)) response.setHeader("Content-Type", "application/xml");
  send(request, pathname, { root: SITE }).pipe(response);
}).listen(0, "127.0.0.1");
await once(server, "listening");

const browser = await launchChromium();
try {
  const page = await browser.newPage();
  if (!(await page.evaluate(() => "XSLTProcessor" in window)))
    throw new Error(`Chromium ${browser.version()} has no XSLT`);
  for (const path of PAGES) {
    const dom = await domOf(page, `http://127.0.0.1:${server.address().port}`, path);
    mkdirSync(dirname(recordingOf(path)), { recursive: true });
    writeFileSync(recordingOf(path), dom);
  }
  console.log(`Recorded ${PAGES.length} pages with Chromium ${browser.version()}.`);
} finally {
  await browser.close();
  server.close();
}
