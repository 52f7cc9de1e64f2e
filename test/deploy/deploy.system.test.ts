import { execSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { copyOfCheckout } from "../support/checkout.js";
import { CHECKOUT, runProgram } from "../support/command.js";
import { startProcess } from "../support/daemon.js";
import { codeOf } from "../support/manual.js";
import { makeFolder } from "../support/site.js";

const DOCKERFILE = readFileSync(join(CHECKOUT, "Dockerfile"), "utf8");
const instruction = (name) => new RegExp(`^${name} (.*)`, "m").exec(DOCKERFILE)[1];
/** The arguments of an instruction that starts Node, with another port. */
const nodeArguments = (name, port) => JSON.parse(instruction(name).replaceAll("8080", port)).slice(1);

// There is no Docker engine here, so the image itself is not built.
test("the Dockerfile's commands install pixsl, serve the example, report health and stop on SIGTERM", async () => {
  const cwd = copyOfCheckout(readFileSync(join(CHECKOUT, ".dockerignore"), "utf8").split("\n"));
  execSync(instruction("RUN"), { cwd, stdio: "pipe", env: { ...process.env, npm_config_prefer_offline: "true" } });
  expect(instruction("USER")).toBe("node");

  const [script, ...args] = [...nodeArguments("ENTRYPOINT", "0"), ...JSON.parse(instruction("CMD"))];
  const server = await startProcess(script, args, { cwd });
  const health = () => runProgram(process.execPath, nodeArguments("HEALTHCHECK CMD", new URL(server.url).port)).status;
  expect((await server.get("/")).text).toContain("Learn the sky");
  expect(health()).toBe(0);

  server.child.kill("SIGTERM");
  expect(await server.exited).toEqual([0, null]);
  expect(health()).toBe(1);
}, 300_000);

test("systemd accepts the manual's unit", () => {
  // systemd-analyze wants the command to exist, and pixsl is not installed on this machine.
  const unit = codeOf("docs/operating.md", "ini")[0].replaceAll("/usr/local/bin/pixsl", process.execPath);
  const file = join(makeFolder({ "pixsl.service": unit }), "pixsl.service");
  expect(runProgram("systemd-analyze", ["verify", file])).toMatchObject({ status: 0, stderr: "" });
});
