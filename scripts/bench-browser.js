// Times pixsl's XSLTProcessor beside Chromium's own, in one page. It needs a Chromium before 158.
// Run it with: npm run bench:browser
import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { catalogue, printRow, stylesheetFile } from "../dist/bench/workloads.js";
import { launchChromium } from "../test/support/chromium.js";

const SIZES = [2000, 200_000];

/** Runs in the page. The two take turns, and each figure is the best of its rounds, in milliseconds a call. */
function measure([stylesheet, source]) {
  const [style, data] = [stylesheet, source].map((text) => new DOMParser().parseFromString(text, "text/xml"));
  function round(Processor) {
    const start = performance.now();
    let calls = 0;
    for (; performance.now() - start < 100; calls++) {
      const processor = new Processor();
      processor.importStylesheet(style);
      if (processor.transformToFragment(data, document) === null) throw new Error("the transform failed");
    }
    return (performance.now() - start) / calls;
  }
  const rounds = Array.from({ length: 6 }, () => [round(window.Native), round(XSLTProcessor)]);
  return [0, 1].map((side) => Math.min(...rounds.map((times) => times[side])));
}

const browser = await launchChromium();
try {
  const page = await browser.newPage();
  await page.evaluate("window.Native = XSLTProcessor; delete window.XSLTProcessor");
  await page.addScriptTag({ path: fileURLToPath(import.meta.resolve("pixsl/browser")) });
  const names = readdirSync(new URL("../bench/stylesheets", import.meta.url)).map((file) => file.replace(".xsl", ""));
  for (const size of SIZES) {
    printRow(`${size / 1000} KB`, "Chromium, ms", "pixsl, ms", "times as fast");
    for (const name of names) {
      const [native, ours] = await page.evaluate(measure, [
        readFileSync(stylesheetFile(name), "utf8"),
        catalogue(size),
      ]);
      printRow(name, native.toFixed(2), ours.toFixed(2), native / ours);
    }
  }
} finally {
  await browser.close();
}
