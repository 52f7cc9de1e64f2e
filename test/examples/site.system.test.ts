import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { launchChromium } from "../support/chromium.js";
import { runPixsl } from "../support/command.js";
import { startDaemon } from "../support/daemon.js";

const PROJECT = fileURLToPath(new URL("../../", import.meta.url));

/** A page at the example, as `npm start` serves it. `faults` fills with what the browser could not load or run. */
async function openExample(options = {}) {
  const { scripts } = JSON.parse(readFileSync(`${PROJECT}/package.json`, "utf8"));
  const [, site] = /^node dist\/cli\/pixsl\.cjs serve (\S+)$/.exec(scripts.start);
  const { url } = await startDaemon([site], PROJECT);
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage(options);
  const faults = [];
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  await page.goto(url);
  return { page, url, faults };
}

test("a visitor sends the form with accents and quotes, corrects it, and reads it back", async () => {
  const { page } = await openExample();
  const place = `Zoë's "café" <b>&amp; 𝄞`;
  const notes = `\nÇa brille! </textarea> '"`;
  const submit = async () => {
    const answered = page.waitForResponse((response) => response.request().method() === "POST");
    await Promise.all([page.waitForEvent("load"), page.getByRole("button").click()]);
    return (await answered).status();
  };

  await page.getByRole("link", { name: "Report", exact: true }).click();
  await page.getByLabel("Where were you?").fill(place);
  await page.getByLabel("What did you see?").selectOption("Cygnus");
  await page.getByLabel("How many").fill("lots");
  await page.getByLabel("Notes").fill(notes);
  expect(await submit()).toBe(422);
  expect(await page.locator(".fault").allTextContents()).toEqual(["Please give a whole number from 1 to 200."]);

  await page.getByLabel("How many").fill("5");
  expect(await submit()).toBe(200);
  expect(await page.locator("dd").allTextContents()).toEqual([place, "Cygnus", "5", notes]);
});

test("every page loads cleanly and fits a phone", async () => {
  const { page, url, faults } = await openExample({ viewport: { width: 360, height: 740 } });
  const paths = await page.locator("a[href^='/']").evaluateAll((links) => links.map((link) => link.pathname));
  expect(new Set(paths).size).toBe(7);
  for (const path of new Set(paths)) {
    await page.goto(new URL(path, url).href);
    expect(await page.locator("h1").count(), path).toBe(1);
    expect(await page.evaluate(() => document.documentElement.scrollWidth), path).toBe(360);
  }
  expect(faults).toEqual([]);
});

test.each(["site.pi3", "site.yaml"])("pixsl check finds no mistake in %s", (config) => {
  expect(runPixsl(["check", "--strict", `${PROJECT}/examples/site/${config}`])).toMatchObject({
    status: 0,
    stderr: "",
  });
});
