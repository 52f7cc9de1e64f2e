// Records what Chromium's own XSLTProcessor makes of the cases. It needs a version before 158.
// Run it with: npm run record:browser
import { writeFileSync } from "node:fs";
import { launchChromium } from "../../support/chromium.js";
import { startPlainHost } from "../pages.js";
import { PROCESSOR_RECORDING, PROCESSOR_SITE, runCases } from "./run.js";

const host = await startPlainHost(PROCESSOR_SITE);
const browser = await launchChromium();
try {
  const page = await browser.newPage();
  await page.goto(`${host.url}index.html`);
  const results = await runCases(page);
  writeFileSync(PROCESSOR_RECORDING, `${JSON.stringify(results, null, 1)}\n`);
  console.log(`Recorded ${Object.keys(results).length} uses of XSLTProcessor with Chromium ${browser.version()}.`);
} finally {
  await browser.close();
  host.close();
}
