import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { freePort } from "../../dist/bench/postgres.js";
import { launchChromium } from "../support/chromium.js";
import { CHECKOUT, MAIN } from "../support/command.js";
import { startDaemon, startProcess, until } from "../support/daemon.js";
import { ask, usePostgres } from "../support/postgres.js";
import { makeFolder } from "../support/site.js";

const PASSWORD = "a long walk home";
const postgres = usePostgres();

function copyOfExample() {
  const folder = makeFolder();
  const filter = (path) => !/(?:data|photos)$/.test(path);
  cpSync(join(CHECKOUT, "examples/members"), folder, { recursive: true, filter });
  return folder;
}

test("in Chromium with no JavaScript, a visitor joins with a photo, signs out and in, and edits", async () => {
  const { url, get } = await startDaemon(["site.pi3"], copyOfExample());
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ javaScriptEnabled: false });
  const name = `Zoë "O'Neil" <b>`;
  const errors = () => page.locator(".error").allTextContents();
  const press = (button) =>
    Promise.all([page.waitForEvent("load"), page.getByRole("button", { name: button }).click()]);
  async function submit(button, fields) {
    for (const [label, value] of Object.entries(fields)) await page.getByLabel(label).fill(value);
    await press(button);
  }

  await page.goto(`${url}/register`);
  const photo = { name: "../me.png", mimeType: "image/png", buffer: await page.screenshot() };
  await page.getByLabel("Photo").setInputFiles({ ...photo, mimeType: "text/html" });
  await submit("Join the club", { "Your name": name, Username: "Zoë", Password: "short" });
  expect(await errors()).toEqual([/small letters/, /10 characters/, /JPEG/].map((text) => expect.stringMatching(text)));
  expect(await page.getByLabel("Your name").inputValue()).toBe(name);

  await page.getByLabel("Photo").setInputFiles(photo);
  await submit("Join the club", { Username: "zoe", Password: PASSWORD });
  expect(await page.locator("#zoe h2").innerText()).toBe(`${name} zoe`);
  const address = await page.locator("#zoe img").getAttribute("src");
  expect((await (await page.request.get(url + address)).body()).equals(photo.buffer)).toBe(true);
  expect((await get(address)).status).toBe(303);

  await press("Sign out");
  await page.goto(`${url}/register`);
  await submit("Join the club", { "Your name": "Another", Username: "zoe", Password: PASSWORD });
  expect(await errors()).toEqual([expect.stringContaining("taken")]);

  await page.goto(`${url}/members/profile`);
  await submit("Sign in", { Username: "zoe", Password: "a wrong guess" });
  expect(await errors()).toEqual([expect.stringContaining("wrong")]);
  await submit("Sign in", { Password: PASSWORD });
  await page.goto(`${url}/members/profile`);
  await submit("Save", { "About you": "Owls & moths" });
  expect(await page.locator("#zoe").textContent()).toMatch(/Zoë.*Owls & moths/s);
});

async function startNginx(ports) {
  const port = await freePort();
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path temp;`);
  const folder = makeFolder({
    "nginx.conf": `daemon off; pid nginx.pid; error_log nginx.log; events {}
      http {
        access_log off; ${temporary.join(" ")}
        upstream replicas { ${ports.map((each) => `server 127.0.0.1:${each} fail_timeout=1s;`).join(" ")} }
        server { listen 127.0.0.1:${port}; location / { proxy_pass http://replicas; proxy_set_header Host $http_host; } }
      }`,
  });
  chmodSync(folder, 0o755);
  const env = { PATH: `${process.env.PATH}:/usr/sbin` };
  const nginx = spawn("nginx", ["-p", folder, "-e", "stderr", "-c", "nginx.conf"], { env, stdio: "inherit" });
  onTestFinished(() => nginx.kill() && once(nginx, "exit"));
  const url = `http://127.0.0.1:${port}`;
  await until(() =>
    fetch(url).then(
      ({ ok }) => ok,
      () => false,
    ),
  );
  return url;
}

/** An edit replaces the last, so a trigger keeps a row for each. */
const RECORD_EDITS = `CREATE TABLE edits (about TEXT);
  CREATE FUNCTION record() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN INSERT INTO edits VALUES (NEW.about); RETURN NEW; END $$;
  CREATE TRIGGER record AFTER UPDATE OF about ON members FOR EACH ROW EXECUTE FUNCTION record()`;

test("two replicas behind nginx lose no post and no session when one is killed and the database restarts", async () => {
  const cwd = copyOfExample();
  const database = await postgres.newDatabase();
  const env = { ...process.env, DATABASE_URL: database, SESSION_SECRET: "a secret that both of the replicas have" };
  const startReplica = () => startProcess(MAIN, ["serve", "site.pi3", "--port", "0"], { cwd, env });
  const replicas = await Promise.all([startReplica(), startReplica()]);
  const url = await startNginx(replicas.map((replica) => new URL(replica.url).port));
  async function post(path, fields, cookie = "") {
    const body = new FormData();
    for (const [name, value] of Object.entries(fields)) body.append(name, value);
    const response = await fetch(url + path, {
      method: "POST",
      body,
      headers: { cookie, origin: url },
      redirect: "manual",
    });
    await response.arrayBuffer();
    return response;
  }

  const usernames = ["ann", "bob", "cy", "dee", "eve", "flo"];
  const cookies = await Promise.all(
    usernames.map(async (username) => {
      const photo = new Blob([username], { type: "image/png" });
      const { headers } = await post("/register", { name: username, username, password: PASSWORD, photo });
      return headers.get("set-cookie").split(";")[0];
    }),
  );
  await ask(database, RECORD_EDITS);

  const acknowledged = [];
  const others = [];
  let isPosting = true;
  onTestFinished(() => {
    isPosting = false;
  });
  const posters = cookies.map(async (cookie, index) => {
    for (let count = 0; isPosting; count++) {
      const about = `${usernames[index]} ${count}`;
      const { status, headers } = await post("/members/profile", { name: "A", about }, cookie);
      if (headers.get("location") === `/members/#${usernames[index]}`) acknowledged.push(about);
      else others.push(status);
    }
  });
  async function fiftyMore() {
    const goal = acknowledged.length + 50;
    await until(() => acknowledged.length >= goal);
  }
  await fiftyMore();
  expect(others).toEqual([]);
  replicas[0].child.kill("SIGKILL");
  await fiftyMore();
  await postgres.stop();
  await until(() => others.includes(503));
  expect((await fetch(`${url}/sign-in`)).status).toBe(200);
  await postgres.start();
  await fiftyMore();
  isPosting = false;
  await Promise.all(posters);

  // A lost session would have been sent to sign in, with 303.
  expect(others.filter((status) => status !== 502 && status !== 503)).toEqual([]);
  const stored = (await ask(database, "SELECT about FROM edits")).flat();
  expect(stored).toEqual(expect.arrayContaining(acknowledged));
  expect(new Set(stored).size).toBe(stored.length);
  expect(readdirSync(join(cwd, "public/members/photos")).sort()).toEqual(usernames.map((name) => `${name}.png`));
  expect(await (await fetch(`${url}/members/photos/bob.png`, { headers: { cookie: cookies[0] } })).text()).toBe("bob");
  for (const { output } of replicas) expect(output.stdout + output.stderr).not.toContain(new URL(database).password);
});
