import { readFileSync } from "node:fs";
import { afterAll, expect, onTestFinished, test, vi } from "vitest";
import { createServer } from "../../dist/index.js";
import { launchChromium } from "../support/chromium.js";
import { startDaemon } from "../support/daemon.js";
import { domOf, PAGES, recordingOf, SITE, startPlainHost } from "./pages.js";

// The access log.
vi.spyOn(process.stdout, "write").mockReturnValue(true);
const server = await createServer(SITE, { onLog() {} });
const url = await server.listen({ port: 0 });
const browser = await launchChromium();
const page = await browser.newPage();

afterAll(async () => {
  await browser.close();
  await server.close();
  vi.restoreAllMocks();
});

const recorded = (path) => readFileSync(recordingOf(path), "utf8");

/** Those that docs/from-browser.md lists: what Chromium showed, and what pixsl shows. */
const DIFFERENCES = {
  "differs/text.xml": ['reads "1. a < b\\n2. é & ü"', 'reads "1. a < b\\n2. é & ü\\n"'],
  "differs/xhtml-entities.xml": ['reads "a"', 'reads "a\u00a0©"'],
};

test.each(Object.entries(DIFFERENCES))("%s differs as the guide says", async (path, [before, now]) => {
  expect(recorded(path)).toContain(before);
  expect(await domOf(page, url, path)).toContain(now);
});

const ALIKE = PAGES.filter((path) => !path.startsWith("differs/"));

async function expectAsRecorded(origin, path) {
  // A browser that still has XSLT would hide it if the server left the work to it.
  const fetched = [];
  page.removeAllListeners("request").on("request", (request) => fetched.push(new URL(request.url()).pathname));
  const answered = page.waitForResponse((response) => response.request().isNavigationRequest());
  expect(await domOf(page, origin, path), path).toBe(recorded(path));
  expect((await answered).status()).toBe(200);
  expect(fetched.filter((address) => address.endsWith(".xsl"))).toEqual([]);
}

test.each(ALIKE)("%s has the DOM that Chromium's own XSLT gave it", (path) => expectAsRecorded(url, path));

test("--upstream shows the same, with the stylesheets fetched from there", async () => {
  const host = await startPlainHost(SITE);
  onTestFinished(host.close);
  const daemon = await startDaemon(["--upstream", host.url]);
  for (const path of ALIKE.filter((each) => /^(?:feed|library|scripts|sitemap)\//.test(each))) {
    await expectAsRecorded(daemon.url, path);
  }
});
