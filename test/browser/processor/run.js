// What the test and the recording script share.
import { fileURLToPath } from "node:url";
import { CALLS, STYLESHEETS } from "./cases.js";

const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));

export const PROCESSOR_SITE = pathOf("../fixtures/processor");
export const PROCESSOR_RECORDING = pathOf("../fixtures/chromium/processor.json");

/** Runs every case with the `XSLTProcessor` that a page has, and returns the results by name. */
export async function runCases(page) {
  await page.addScriptTag({ path: pathOf("in-page.js") });
  const runs = [
    ...Object.entries(STYLESHEETS).map(([name, parts]) => [name, `runStylesheet(${JSON.stringify(parts)})`]),
    ...Object.entries(CALLS).map(([name, call]) => [name, `runCall(${call})`]),
  ];
  return page.evaluate(`({ ${runs.map(([name, code]) => `${JSON.stringify(name)}: ${code}`).join()} })`);
}
