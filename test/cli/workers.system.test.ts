import { readFileSync, renameSync, rmSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { runPixsl } from "../support/command.js";
import { startDaemon, until } from "../support/daemon.js";
import { configWith, makeFolder, startSite, writeFiles } from "../support/site.js";

test("what keeps it from starting gets one line, with one worker or several", async () => {
  const { url, folder } = await startSite({
    "site.pi3": configWith(""),
    "bad.pi3": configWith("Handle Nope"),
    "page.xml": "<a/>",
  });
  const { port } = new URL(url);
  const inUse = `pixsl: 127.0.0.1:${port} is not available: the port is already in use; stop the other server, or choose another with --port`;
  for (const [args, line] of [
    [["--port", port], inUse],
    [["--port", port, "--workers", "2"], inUse],
    [["page.xml"], "pixsl: page.xml is XML, not a config. Name its folder instead: ."],
    [["nowhere"], 'pixsl: there is no folder or config file "nowhere"'],
    [["bad.pi3", "--workers", "2"], 'bad.pi3:4: there is no object "Nope".'],
  ]) {
    expect(runPixsl(["serve", ...args], { cwd: folder })).toMatchObject({ status: 1, stdout: "", stderr: `${line}\n` });
  }
});

const PLUGIN = `import { appendFileSync, existsSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
export const HoldClass = {
  create(_, { site }) {
    site.onClose(() => appendFileSync("closed", "x"));
    return async (request) => {
      if (request.path === "/forgetful") Promise.reject(new Error("forgotten"));
      if (request.path === "/held") console.log("holding");
      while (request.path === "/held" && !existsSync("release")) await sleep(10);
      return "CONTINUE";
    };
  },
};`;

const isRefused = (url) =>
  new Promise((resolve) => {
    const socket = connect(Number(new URL(url).port), "127.0.0.1");
    socket.on("error", () => resolve(true)).on("connect", () => resolve(!socket.destroy()));
  });

describe.each([1, 2])("with %i workers", (workers) => {
  const configSaying = (word) =>
    configWith(
      `Handle Hold\nHandle SendPi3Expression Pi3Expression="${word} $P"\nLog ExpressionLogger File=access.log Pi3Expression=$U`,
      {
        main: `Workers ${workers}\nStatusPath /status`,
        more: "<Library>\nName L\nPath plugin.mjs\n</Library>",
      },
    );
  async function start() {
    const folder = makeFolder({ "site.pi3": configSaying("old"), "plugin.mjs": PLUGIN });
    const daemon = await startDaemon([], folder);
    const hold = async () => {
      const answer = daemon.get("/held");
      await until(() => daemon.output.stdout.includes("holding"));
      return { answer };
    };
    return { ...daemon, folder, hold, read: (name) => readFileSync(join(folder, name), "utf8") };
  }

  test("SIGHUP reloads and reopens the logs without dropping a request; a broken config changes nothing", async () => {
    const daemon = await start();
    const { answer } = await daemon.hold();
    writeFiles(daemon.folder, { "site.pi3": configSaying("new") });
    daemon.child.kill("SIGHUP");
    while (!daemon.output.stdout.includes("Reloaded")) expect((await daemon.get("/")).text).toMatch(/^(old|new) /);
    writeFiles(daemon.folder, { release: "" });
    expect((await answer).text).toMatch(/^old /);

    for (const broken of [configWith("Handle Nope"), "<Object>"]) {
      daemon.output.stderr = "";
      renameSync(join(daemon.folder, "access.log"), join(daemon.folder, "access.log.1"));
      writeFiles(daemon.folder, { "site.pi3": broken });
      daemon.child.kill("SIGHUP");
      await until(() => daemon.output.stderr.includes("the old one is still serving"));
      expect(daemon.output.stderr).toMatch(/site\.pi3:\d: /);
      expect((await daemon.get("/later")).text).toMatch(/^new /);
      await until(() => daemon.read("access.log").includes("/later"));
    }
  });

  test("SIGTERM lets a request finish, and cleans up", async () => {
    const daemon = await start();
    const { answer } = await daemon.hold();
    daemon.child.kill("SIGTERM");
    await until(() => isRefused(daemon.url));
    writeFiles(daemon.folder, { release: "" });
    expect((await answer).status).toBe(200);
    expect(await daemon.exited).toEqual([0, null]);
    expect(daemon.read("closed")).toBe("x".repeat(workers));
    expect(daemon.read("access.log")).toContain("/held");
  });

  test("metrics add up over the workers, and a forgotten promise ends none of them", async () => {
    const daemon = await start();
    for (let i = 0; i < 4; i++) await daemon.get("/forgetful");
    await until(() => daemon.read("access.log").split("\n").length === 5);
    const { text } = await daemon.get("/status");
    expect(text).toContain('pixsl_requests_total{status="200"} 4\n');
    expect(text).toContain(`pixsl_workers ${workers}\n`);
    await until(() => daemon.output.stderr.includes("forgotten"));
  });
});

test("a killed worker is replaced, with the config that was serving", async () => {
  const folder = makeFolder({ "site.pi3": configWith("Handle SendPi3Expression Pi3Expression=$P") });
  const daemon = await startDaemon(["--workers", "2"], folder);
  const pids = new Set();
  const meet = (count) => until(async () => pids.add((await daemon.get("/")).text).size === count);
  await meet(2);
  rmSync(join(folder, "site.pi3"));
  const [victim] = pids;
  process.kill(Number(victim), "SIGKILL");
  await until(() => daemon.output.stderr.includes(`worker ${victim} ended (SIGKILL)`));
  await meet(3);
});

test("a connection that was on its way to a worker that dies goes to another", async () => {
  const folder = makeFolder({ "site.pi3": configWith("Handle SendPi3Expression Pi3Expression=$P") });
  const daemon = await startDaemon(["--workers", "2"], folder);
  const victim = (await daemon.get("/")).text;
  process.kill(Number(victim), "SIGSTOP");
  const answered = [];
  try {
    for (let i = 0; i < 4; i++) daemon.get("/").then(({ text }) => answered.push(text));
    await until(() => answered.length === 3);
  } finally {
    process.kill(Number(victim), "SIGKILL");
  }
  await until(() => answered.length === 4);
  expect(answered).not.toContain(victim);
  for (let i = 0; i < 4; i++) expect((await daemon.get("/")).status).toBe(200);
});
