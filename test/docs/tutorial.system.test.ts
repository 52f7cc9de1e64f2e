import { execSync } from "node:child_process";
import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { launchChromium } from "../support/chromium.js";
import { CHECKOUT, runPixsl } from "../support/command.js";
import { startDaemon } from "../support/daemon.js";
import { blocksOf, readPage } from "../support/manual.js";
import { makeFolder, writeFiles } from "../support/site.js";

const PAGE = "docs/tutorial.md";

/** The file that each block is saved as, which the sentence before it names last. */
const FILES = Array.from(readPage(PAGE).matchAll(/`([^`\n]+)`:\n\n```(?:xml|pi3)\n(.*?)```/gs), ([, name, code]) => [
  name,
  code,
]);
const COMMANDS = blocksOf(PAGE).flatMap(({ code }) =>
  Array.from(code.matchAll(/^npx pixsl (.*)/gm), ([, line]) => line.replaceAll("'", "").split(" ")),
);

test("the tutorial works step by step", async () => {
  const folder = makeFolder();
  // test/cli/install.system.test.ts installs the packed file.
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(CHECKOUT, join(folder, "node_modules/pixsl"));
  const [files, commands] = [[...FILES], [...COMMANDS]];
  const saveNext = (count) => writeFiles(folder, Object.fromEntries(files.splice(0, count)));
  const serveNext = () => startDaemon(commands.shift().slice(1), folder);
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();

  saveNext(2);
  await page.goto((await serveNext()).url);
  expect(await page.locator("p").allTextContents()).toEqual(["Rye: €4.20", "Sourdough: €3.80"]);

  saveNext(2);
  const configured = await serveNext();
  const printed = blocksOf(PAGE).find(({ language }) => language === "text").code;
  expect(String(execSync(`curl -s -A Lynx ${configured.url}`))).toBe(printed);

  saveNext(2);
  await page.goto(configured.url);
  await page.getByRole("link", { name: "Order a loaf" }).click();
  await page.getByLabel("Your name").fill("Zoë");
  await page.getByLabel("Loaf").selectOption("Sourdough");
  await page.getByRole("button").click();
  await expect.poll(() => page.locator("body").innerText()).toMatch(/Thank you, Zoë\s+You ordered: Sourdough/);

  expect(runPixsl(commands.shift(), { cwd: folder })).toMatchObject({ status: 0, stderr: "" });
  expect((await (await serveNext()).get("/order")).text).toContain("<option>Rye</option>");
  expect([files, commands]).toEqual([[], []]);
});
