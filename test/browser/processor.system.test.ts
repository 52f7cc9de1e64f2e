import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { launchChromium } from "../support/chromium.js";
import { runPixsl } from "../support/command.js";
import { startDaemon } from "../support/daemon.js";
import { mockServer } from "../support/mock-server.js";
import { makeFolder, startSite } from "../support/site.js";
import { linked, sheet } from "../support/xslt-site.js";
import { startPlainHost } from "./pages.js";
import { PROCESSOR_RECORDING, PROCESSOR_SITE, runCases } from "./processor/run.js";

const SCRIPT = createRequire(import.meta.url).resolve("pixsl/browser");

const browser = await launchChromium({ xslt: false });
afterAll(() => browser.close());

async function open(url) {
  const page = await browser.newPage();
  await page.goto(url);
  return page;
}

async function plainHost(folder) {
  const host = await startPlainHost(folder);
  onTestFinished(host.close);
  return host.url;
}

describe("beside Chromium's own", async () => {
  const recorded = JSON.parse(readFileSync(PROCESSOR_RECORDING, "utf8"));
  const host = await startPlainHost(PROCESSOR_SITE);
  const page = await open(`${host.url}index.html`);
  await page.addScriptTag({ path: SCRIPT });
  const results = await runCases(page).finally(host.close);

  /** What pixsl gives in place of Chromium's result. Chromium's `XSLTProcessor` lets `document()` read no file. */
  const DIFFERENCES = {
    "an import": ["[imported ]", "[imported café]"],
    "an include": ["[imported ]", "[imported café]"],
    "document()": ["></>", ">[café]</>"],
    "document() with entities": ["></>", ">[internal external]</>"],
    "references start at a fetched document's address": ["[|]", "[café|café]"],
    addresses: ["href=' a", "href='a"],
    "scripts in results": ['"0 then 1"]', '"0 then 0"]'],
  };

  test.each(Object.keys(results))("%s", (name) => {
    const [chromium, pixsl] = DIFFERENCES[name] ?? ["", ""];
    const expected = JSON.stringify(recorded[name]);
    expect(expected).toContain(chromium);
    expect(results[name]).toEqual(JSON.parse(expected.replaceAll(chromium, pixsl)));
  });
});

const SHOP = {
  "index.html":
    '<!doctype html><title>Shop</title><script src="js/shop.js" defer></script><main></main><a href="d/about.xml">About</a>',
  "js/shop.js": `const load = (path) => fetch(path).then((got) => got.text()).then((text) => new DOMParser().parseFromString(text, "text/xml"));
    async function show(order) {
      const processor = new XSLTProcessor();
      processor.importStylesheet(await load("list.xsl"));
      processor.setParameter(null, "order", order);
      document.querySelector("main").replaceChildren(processor.transformToFragment(await load("fruit.xml"), document));
    }
    show("ascending");`,
  "fruit.xml": linked("list.xsl", "<fruit><one>lime</one><one>cherry</one></fruit>"),
  "list.xsl": sheet(
    `<p><xsl:for-each select="*/*"><xsl:sort order="{$order}"/><xsl:value-of select="."/>;</xsl:for-each></p>
    <button onclick="show('descending')">Reverse</button>`,
    '<xsl:output method="html"/><xsl:param name="order">ascending</xsl:param>',
  ),
  "d/about.xml": linked("about.xsl"),
  "d/about.xsl": sheet("<html><body><h1>About us</h1></body></html>"),
};

function built(files, ...flags) {
  const out = makeFolder();
  expect(runPixsl(["build", makeFolder(files), "--out", `${out}/site`, ...flags]).status).toBe(0);
  return plainHost(out).then((url) => `${url}site/`);
}

const WAYS = {
  served: async () => `${(await startSite(SHOP)).url.replace(/\/?$/, "/")}`,
  "at an upstream": async () => (await startDaemon(["--upstream", await plainHost(makeFolder(SHOP))])).url,
  "built, in a folder of a static host": () => built(SHOP),
};

test.each(Object.entries(WAYS))("a site whose script calls it works unedited: %s", async (_, start) => {
  const page = await open(await start());
  await page.getByText("cherry;lime;", { exact: true }).waitFor();
  expect(await page.evaluate(() => [document.compatMode, document.scripts.length])).toEqual(["CSS1Compat", 1]);
  await page.getByRole("button", { name: "Reverse" }).click();
  await page.getByText("lime;cherry;", { exact: true }).waitFor();
  await page.getByRole("link", { name: "About" }).click();
  await page.getByRole("heading", { name: "About us" }).waitFor();
});

test.each([[[]], [["--audience", "all"]]])("an old address leads to the built page (%j)", async (flags) => {
  const url = await built(SHOP, "--clean-urls", ...flags);
  const page = await open("about:blank");
  await page.goto(`${url}d/about.xml?a=1#top`, { waitUntil: "commit" });
  await page.waitForURL(`${url}d/about.html?a=1#top`);
  await page.goBack();
  expect(page.url()).toBe("about:blank");
  await page.goto(`${url}d/about`);
  await page.getByRole("heading", { name: "About us" }).waitFor();
});

test("a browser's own XSLTProcessor is left alone", async () => {
  const page = await open("about:blank");
  await page.evaluate("window.XSLTProcessor = window.own = class {}; 0");
  await page.addScriptTag({ path: SCRIPT });
  expect(await page.evaluate("XSLTProcessor === own")).toBe(true);
});

test("the console says what a Content-Security-Policy must allow, and other origins are not read", async () => {
  const other = await mockServer((_, response) => response.setHeader("Access-Control-Allow-Origin", "*").end("<a/>"));
  const style = sheet(`<p><xsl:value-of select="count(document('${other.url}/a.xml'))"/></p>`);
  const code = `const processor = new XSLTProcessor();
    const style = new DOMParser().parseFromString(${JSON.stringify(style)}, "text/xml");
    processor.importStylesheet(style);
    document.title = processor.transformToFragment(style, document)?.textContent ?? "failed";`;
  const pageWith = (sources) =>
    `<meta http-equiv="Content-Security-Policy" content="script-src ${sources}"><script nonce="n">${code}</script>`;
  const site = await startSite({ "no.html": pageWith("'nonce-n'"), "yes.html": pageWith("'nonce-n' 'unsafe-eval'") });
  const page = await open(new URL("yes.html", site.url).href);
  expect([await page.title(), other.requests]).toEqual(["0", []]);
  const said = page.waitForEvent("console", (message) =>
    message.text().includes("Add 'unsafe-eval' to its script-src"),
  );
  await Promise.all([said, page.goto(new URL("no.html", site.url).href)]);
  expect(await page.title()).toBe("failed");
});
