import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import Database from "libsql";
import { expect, onTestFinished, test } from "vitest";
import { launchChromium } from "../support/chromium.js";
import { makeFolder, send } from "../support/site.js";

const inProject = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

function copyOfExample() {
  const folder = makeFolder();
  cpSync(inProject("examples/guestbook"), folder, { recursive: true, filter: (path) => !path.endsWith("data") });
  return folder;
}

/** The real command, as a process group, so that one signal reaches the workers too. */
async function serve(folder, workers = 1) {
  const args = [inProject("dist/cli/pixsl.cjs"), "serve", "site.pi3", "--port", "0", "--workers", String(workers)];
  const child = spawn(process.execPath, args, { cwd: folder, detached: true, stdio: ["ignore", "pipe", "inherit"] });
  const closed = once(child, "close");
  let killed = false;
  const kill = () => {
    if (!killed && child.exitCode === null) process.kill(-child.pid, "SIGKILL");
    killed = true;
    return closed;
  };
  onTestFinished(kill);
  const [line] = await Promise.race([once(child.stdout, "data"), closed]);
  child.stdout.resume();
  const url = /http:\S+/.exec(String(line))[0];
  const post = (fields, headers = {}) =>
    send(url, "/", {
      method: "POST",
      headers: { "content-type": "application/x-www-form-urlencoded", ...headers },
      body: String(new URLSearchParams(fields)),
    });
  return { url, kill, post };
}

function storedMessages(folder) {
  const database = new Database(join(folder, "data/guestbook.db"));
  expect(database.prepare("PRAGMA integrity_check").raw().all()).toEqual([["ok"]]);
  const messages = database.prepare("SELECT message FROM entries").raw().all().flat();
  database.close();
  return messages;
}

test("a visitor's quotes, markup and SQL come back unchanged in Chromium", async () => {
  const { url } = await serve(copyOfExample());
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const name = `Zoë "O'Neil" <b>&amp; 𝄞`;
  const message = `\n</textarea><script>document.title = "run"</script>\n  '); DROP TABLE entries; -- {$x} %00 \\`;
  const submit = async () => {
    const answered = page.waitForResponse((response) => response.request().method() === "POST");
    await Promise.all([page.waitForEvent("load"), page.getByRole("button").click()]);
    return (await answered).status();
  };

  await page.goto(url);
  await page.getByLabel("Message").fill(message);
  expect(await submit()).toBe(422);
  expect(await page.locator(".fault").allTextContents()).toEqual(["Please give your name."]);
  expect(await page.getByLabel("Message").inputValue()).toBe(message);

  await page.getByLabel("Your name").fill(name.repeat(5));
  expect(await submit()).toBe(422);
  expect(await page.getByLabel("Your name").inputValue()).toBe(name.repeat(5));

  await page.getByLabel("Your name").fill(name);
  expect(await submit()).toBe(303);
  await page.reload();
  expect(await page.locator("article h3").allTextContents()).toEqual([name]);
  expect(await page.locator("article p").allTextContents()).toEqual([message]);
  expect(await page.title()).toBe("Guestbook");
});

test("another site cannot sign, and the database is not served", async () => {
  const folder = copyOfExample();
  const { url, post } = await serve(folder);
  const fields = { name: "a", message: "b" };
  expect((await post(fields, { origin: "https://other.example" })).status).toBe(403);
  expect((await post(fields, { "sec-fetch-site": "cross-site" })).status).toBe(403);
  expect((await send(url, "/?name=a&message=b&before=1'")).status).toBe(200);
  for (const path of ["/data/guestbook.db", "/../data/guestbook.db"]) {
    expect((await send(url, path)).status).toBeGreaterThanOrEqual(400);
  }
  expect(storedMessages(folder)).toEqual([]);
});

const numbered = (count) => Array.from({ length: count }, (_, index) => `message ${index}`);

test("200 posts at once over two workers are each stored once, and can be paged through", async () => {
  const folder = copyOfExample();
  const { url, post } = await serve(folder, 2);
  const messages = numbered(200);
  const responses = await Promise.all(messages.map((message) => post({ name: "a", message })));
  expect(responses.map(({ status }) => status)).toEqual(messages.map(() => 303));
  expect(storedMessages(folder).sort()).toEqual(messages.sort());

  const shown = [];
  for (let query = ""; query !== undefined; ) {
    const { text } = await send(url, `/${query}`);
    shown.push(...text.match(/message \d+/g));
    query = /\?before=\d+/.exec(text)?.[0];
  }
  expect(shown.sort()).toEqual(messages);
});

test("every post that was acknowledged survives SIGKILL", async () => {
  const folder = copyOfExample();
  const { post, kill } = await serve(folder, 2);
  const waiting = numbered(2000);
  const acknowledged = [];
  const keepPosting = async () => {
    for (let message = waiting.shift(); message !== undefined; message = waiting.shift()) {
      const response = await post({ name: "a", message }).catch(() => undefined);
      if (response === undefined) return;
      expect(response.status).toBe(303);
      if (acknowledged.push(message) === 100) kill();
    }
  };
  await Promise.all(Array.from({ length: 20 }, keepPosting));
  await kill();
  expect(acknowledged.length).toBeGreaterThanOrEqual(100);
  expect(waiting.length).toBeGreaterThan(0);

  const again = await serve(folder);
  expect((await again.post({ name: "a", message: "after" })).status).toBe(303);
  const stored = storedMessages(folder);
  expect(stored).toEqual(expect.arrayContaining([...acknowledged, "after"]));
  expect(new Set(stored).size).toBe(stored.length);
});
