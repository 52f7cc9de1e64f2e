import { readFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { launchChromium } from "../support/chromium.js";
import { runPixsl } from "../support/command.js";
import { makeFolder } from "../support/site.js";
import { domOf, recordingOf, SITE, startPlainHost } from "./pages.js";

test("a built site on a plain host shows what Chromium's own XSLT showed", async () => {
  const out = makeFolder();
  expect(runPixsl(["build", SITE, "--out", out, "--keep-xml"]).status).toBe(0);
  const host = await startPlainHost(out);
  onTestFinished(host.close);
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();

  const built = [
    "sitemap/sitemap.html",
    "results/xhtml.xhtml",
    "results/svg.svg",
    "scripts/inline.html",
    "scripts/fetch.html",
  ];
  const encoded = ["latin1", "latin1-script", "utf16", "stale-meta"].map((name) => `results/${name}.html`);
  for (const path of [...built, ...encoded]) {
    expect(await domOf(page, host.url, path), path).toBe(
      readFileSync(recordingOf(path.replace(/\w+$/, "xml")), "utf8"),
    );
  }

  await page.goto(`${host.url}library/`);
  await page.getByRole("link", { name: "Maps" }).click();
  await page.getByText("Charts of the coast.").waitFor();
  expect(page.url()).toBe(`${host.url}library/shelves/maps.html`);
});
