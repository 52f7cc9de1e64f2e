import { afterAll, expect, onTestFinished, test } from "vitest";
import { launchChromium } from "../../support/chromium.js";
import { startDaemon } from "../../support/daemon.js";
import { configWith, makeFolder, writeFiles } from "../../support/site.js";
import { linked, sheet } from "../../support/xslt-site.js";

const browser = await launchChromium();
afterAll(() => browser.close());

async function open(files, args, path) {
  const folder = makeFolder(files);
  const daemon = await startDaemon([...args, "--dev"], folder);
  const page = await browser.newPage();
  onTestFinished(() => page.close());
  await page.goto(daemon.url + path);
  return { page, daemon, write: (changes) => writeFiles(folder, changes) };
}

const html = (text) =>
  sheet(`<html><link rel="stylesheet" href="a.css"/><p>${text} <xsl:value-of select="."/></p></html>`);

test("the browser follows edits, through a fault and back", async () => {
  const files = { "a.xml": linked("a.xsl", "<a>one</a>"), "a.xsl": html("Page"), "a.css": "" };
  const { page, write, daemon } = await open(files, [".", "--workers", "2"], "a.xml");
  write({ "a.xml": linked("a.xsl", "<a>two</a>") });
  await page.getByText("Page two").waitFor();
  write({ "a.xsl": html("<b>") });
  await page.locator(".caret").waitFor();
  write({ "a.xsl": html("Mended") });
  await page.getByText("Mended two").waitFor();
  write({ "a.css": "p { display: none }" });
  await page.locator("p").waitFor({ state: "attached" });
  await page.waitForFunction(() => document.querySelector("p")?.checkVisibility() === false);

  let loads = 0;
  page.on("load", () => loads++);
  await page.waitForLoadState();
  const before = loads;
  for (let polls = 0; polls < 4; polls++) await page.waitForResponse(/\/version$/);
  expect(loads).toBe(before);
  expect(daemon.output.stdout).not.toContain(".pixsl/");
});

test.each([
  ["XHTML", (text) => `<html xmlns="http://www.w3.org/1999/xhtml"><body><p>${text}</p></body></html>`],
  ["SVG", (text) => `<svg xmlns="http://www.w3.org/2000/svg"><text y="20">${text}</text></svg>`],
])("a page in %s appears when its file does, and follows it", async (_, result) => {
  const { page, write } = await open({ "a.xsl": sheet(result("first")) }, ["."], "a.xml");
  write({ "a.xml": linked("a.xsl") });
  await page.getByText("first").waitFor();
  write({ "a.xsl": sheet(result("second")) });
  await page.getByText("second").waitFor();
  expect(await page.locator("parsererror").count()).toBe(0);
});

test("the browser follows the config", async () => {
  const saying = (text) => configWith(`Handle SendPi3Expression ContentType=text/html Pi3Expression="<p>${text}"`);
  const { page, write } = await open({ "site.pi3": saying("first") }, [], "");
  write({ "site.pi3": saying("second") });
  expect(await page.getByText("second").textContent()).toBe("second");
});
