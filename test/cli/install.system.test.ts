import { execFileSync } from "node:child_process";
import { cpSync, realpathSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { copyOfCheckout } from "../support/checkout.js";
import { CHECKOUT } from "../support/command.js";
import { startProcess } from "../support/daemon.js";
import { makeFolder, writeFiles } from "../support/site.js";

const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, encoding: "utf8", stdio: "pipe" });

function install(source) {
  const project = makeFolder({ "package.json": '{ "type": "module" }' });
  run(project, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", source);
  run(project, "node_modules/.bin/pixsl", "init", "site");
  const serve = (...args) =>
    startProcess(realpathSync(join(project, "node_modules/.bin/pixsl")), ["serve", ...args, "--port", "0"], {
      cwd: project,
    });
  return { project, serve };
}

const TYPED = `import { createMiddleware, createServer, defineFunction, defineHandler, option, xslt } from "pixsl";
export const AClass = defineHandler({
  options: { Count: option.integer("").default("1"), Names: option.text("").list(), File: option.path("") },
  create({ Count, Names, File }) {
    // @ts-expect-error: it may be absent
    File.length;
    return (request) => (Names[Count] === request.path ? "COMPLETED" : "CONTINUE");
  },
});
export const twice = defineFunction({ args: ["number"], returns: "number", call: (n) => 2 * n });
export const middlewares = [xslt(), await createMiddleware("site.pi3")];
createServer({ objects: { Main: { Class: "HTTPDispatcherClass", Compress: true, Handlers: ["SendFile"] } } });
createServer<"AClass">({ objects: { A: { Class: "AClass", Count: 2 } } });
// @ts-expect-error: a misspelt option
createServer({ objects: { Main: { Class: "HTTPDispatcherClass", Compres: true } } });
// @ts-expect-error: a misspelt option
xslt({ DefaultStylsheet: "a.xsl" });
`;

test("the packed package serves a folder, runs a plugin in several workers, and has its types", async () => {
  const copy = copyOfCheckout();
  symlinkSync(join(CHECKOUT, "node_modules"), join(copy, "node_modules"));
  const { project, serve } = install(join(copy, run(copy, "npm", "pack", "--silent").trim().split("\n").at(-1)));
  expect((await (await serve("site")).get("/")).text).toContain("<h1>Your site is running</h1>");

  cpSync(join(CHECKOUT, "examples/plugin"), join(project, "plugin"), { recursive: true });
  expect((await (await serve("plugin/site.pi3", "--workers", "2")).get("/?name=ada")).text).toMatch(
    /For ADA.*Words: 6/s,
  );

  writeFiles(project, { "typed.ts": TYPED });
  // A plugin that is published needs declarations, and so a name for each type in its exports.
  const flags = "--strict --exactOptionalPropertyTypes --declaration --module nodenext --types node".split(" ");
  expect(run(project, join(CHECKOUT, "node_modules/.bin/tsc"), ...flags, "typed.ts")).toBe("");
}, 300_000);

test("installed from a git URL, it serves a page", async () => {
  const copy = copyOfCheckout();
  const identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"];
  for (const args of [["init"], ["add", "."], ["commit", "-m", "Copy"]]) run(copy, "git", ...identity, ...args);
  const { serve } = install(`git+${pathToFileURL(copy)}`);
  expect((await (await serve("site/site.pi3")).get("/")).text).toContain("<h1>Your site is running</h1>");
}, 300_000);

test("installed from a fresh clone's folder, it serves a page", async () => {
  const { serve } = install(copyOfCheckout());
  expect((await (await serve("site/site.pi3")).get("/")).text).toContain("<h1>Your site is running</h1>");
}, 300_000);
