import { utimesSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { Database } from "../../dist/handlers/core/pi3-database.js";
import { createServer, defineHandler, option } from "../../dist/index.js";
import { until } from "../support/daemon.js";
import { configWith, object, refusalOf, send, startSite } from "../support/site.js";

const library = (path) => `<Library>\nName Mine\nPath ${path}\n</Library>\n`;
const saying = (word) => `{ create: () => (request) => { request.response.body = "${word}"; return "COMPLETED"; } }`;
const manifest = (fields) => JSON.stringify({ name: "p", ...fields });

test.each([
  ["an ES module", "lib\\p.mjs", { "lib/p.mjs": `export const SayClass = ${saying("hi")};` }],
  ["a CommonJS module", "./p.cjs", { "p.cjs": `module.exports = { ["Say" + "Class"]: ${saying("hi")} };` }],
  [
    "a package",
    "p",
    {
      "node_modules/p/package.json": manifest({ main: "m.js" }),
      "node_modules/p/m.js": `exports.SayClass = ${saying("hi")};`,
    },
  ],
  [
    "a package that offers only import",
    "@a/p",
    {
      "node_modules/@a/p/package.json": manifest({ exports: { ".": { types: "./x", import: "./m.mjs" } } }),
      "node_modules/@a/p/m.mjs": `export const SayClass = ${saying("hi")};`,
    },
  ],
])("<Library> loads %s", async (_, path, files) => {
  const site = await startSite({ "site.pi3": configWith("Handle Say", { more: library(path) }), ...files });
  expect((await site.get("/")).text).toBe("hi");
});

test("<Class> names an export, and a reload runs the module's new code", async () => {
  const more = `${library("p.mjs")}<Class>\nName Greeter\nLibrary Mine\nExport greeter\n</Class>\n${object("Greet", "Greeter")}`;
  const site = await startSite({
    "site.pi3": configWith("Handle Greet", { more }),
    "p.mjs": `export const greeter = ${saying("one")};`,
  });
  expect((await site.get("/")).text).toBe("one");
  for (const word of ["two", "six"]) {
    site.write({ "p.mjs": `export const greeter = ${saying(word)};` });
    // Some deployments give every file the same time.
    utimesSync(join(site.folder, "p.mjs"), 1, 1);
    await site.server.reload();
    expect((await site.get("/")).text).toBe(word);
  }
});

test("after a reload, threads run the new code of what an extension imports", async () => {
  const call = '<xsl:value-of xmlns:p="urn:p" select="p:word()"/>';
  const site = await startSite({
    "site.pi3": configWith('Mapping PathMapper From="/" To="public/"\nHandle XSLT', { more: library("p.mjs") }),
    "public/a.xml": '<?xml-stylesheet type="text/xsl" href="a.xsl"?><a/>',
    "public/a.xsl": `<p xsl:version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">${call}</p>`,
    "p.mjs": `import call from "./word.mjs";
      export const extensions = [{ namespace: "urn:p", functions: { word: { args: [], returns: "string", call } } }];`,
    "word.mjs": 'export default () => "one";',
  });
  expect((await site.get("/a.xml")).text).toContain("<p>one</p>");
  site.write({ "word.mjs": 'export default () => "two";' });
  await site.server.reload();
  expect((await site.get("/a.xml")).text).toContain("<p>two</p>");
});

test.each([
  ["export {", "", "site.pi3:14: the library Mine cannot be loaded: Unexpected end of input"],
  [
    "export const a = { create() {} };",
    "<Class>\nName A\nLibrary Mine\nExport b\n</Class>",
    'site.pi3:19: the library Mine exports no handler class "b". Did you mean "a"?',
  ],
  ["", "<Class>\nName A\nLibrary Mien\n</Class>", 'site.pi3:18: there is no library "Mien". Did you mean "Mine"?'],
  [
    "export const functions = { cmp: { arity: [0, 0], call() {} } };",
    "",
    "site.pi3:12: there is already a function &cmp",
  ],
  [
    "export const functions = { f() {} };",
    "",
    'site.pi3:12: the function &f must be an object with "arity" and "call"',
  ],
])("a faulty plugin is reported at its line (%#)", async (code, more, message) => {
  expect(await refusalOf({ "site.pi3": configWith("", { more: library("p.mjs") + more }), "p.mjs": code })).toBe(
    message,
  );
});

test("a plugin belongs to the server that loaded it", async () => {
  await startSite({
    "site.pi3": configWith("Handle Say", { more: library("p.mjs") }),
    "p.mjs": `export const SayClass = ${saying("")};`,
  });
  expect(await refusalOf({ "site.pi3": configWith("Handle Say") })).toContain('there is no object "Say"');
});

test("a class gets typed options, other objects and expressions; functions see the request", async () => {
  const WrapClass = defineHandler({
    options: {
      Inner: option.object("", "Handle").required(),
      Size: option.size("").default("2k"),
      Wait: option.seconds("").default("250 ms"),
      Modes: option.flags("", ["Bold", "Wide"]),
    },
    async create({ Inner, ...plain }, setup) {
      const stamp = await setup.load('Action Pi3Expression="&dbreplace(response,rfc822,X-Method,&method())"');
      return async (request) => {
        await stamp.run(request);
        await Inner.runAsSource(request);
        request.response.body = JSON.stringify([setup.name, plain, request.response.body, request.isSource]);
        return "COMPLETED";
      };
    },
  });
  const functions = { method: { arity: [0, 0], call: (_, request) => request.method } };
  const Wrap = { Inner: { SendPi3Expression: { Pi3Expression: "$U" } }, Modes: "wide | BOLD" };
  const server = await createServer(
    { objects: { Main: { Class: "HTTPDispatcherClass", Handlers: { Wrap } } } },
    { plugins: [{ WrapClass, functions }] },
  );
  onTestFinished(() => server.close());
  const { text, headers } = await send(await server.listen({ port: 0 }), "/a");
  expect(JSON.parse(text)).toEqual(["Wrap", { Size: 2048, Wait: 0.25, Modes: ["Wide", "Bold"] }, "/a", false]);
  expect(headers["x-method"]).toBe("GET");
});

test("clean-up runs after a failed start, after a reload's last request, and at shutdown", async () => {
  const events = [];
  let release = () => {};
  const KeepClass = defineHandler({
    options: { As: option.text("") },
    create({ As }, { site }) {
      site.onClose(async () => events.push(`closed ${As}`));
      if (As === "failing") throw new Error("no luck");
      return () =>
        new Promise((resolve) => {
          release = () => resolve("COMPLETED");
          events.push("holding");
        });
    },
  });
  const site = await startSite({ "site.pi3": configWith("Handle Keep As=first") }, { plugins: [{ KeepClass }] });
  site.write({ "site.pi3": configWith("Handle Keep As=sound\nHandle Keep As=failing") });
  await expect(site.server.reload()).rejects.toThrow("site.pi3:5: no luck");
  expect(events.splice(0)).toEqual(["closed failing", "closed sound"]);

  const held = site.get("/");
  await until(() => events.length > 0);
  site.write({ "site.pi3": configWith("Handle Keep As=second") });
  await site.server.reload();
  expect(events).toEqual(["holding"]);
  release();
  expect((await held).status).toBe(200);
  await site.server.close();
  expect(events).toEqual(["holding", "closed first", "closed second"]);
});

test("databases form a tree, with callbacks and a dump", () => {
  const root = new Database("root");
  const leaf = root.child("leaf");
  root.string.add("k", "stored");
  root.onLookup((type, key) => (type === "string" && key === "k" ? "computed" : undefined));
  leaf.rfc822.add("Name", "1");
  leaf.rfc822.add("NAME", "2");
  leaf.rfc822.delete("name", (value) => value === "1");
  leaf.opaque.set("__proto__", [1]);
  expect(leaf.lookup("string", "k")).toBeUndefined();
  expect([...leaf.entries("string", "k", { propagate: true })].map(([, value]) => value)).toEqual([
    "computed",
    "stored",
  ]);
  expect(leaf.lookup("string", "k", { propagate: true, callback: false })).toBe("stored");
  expect(leaf.root.dump()).toBe(
    "root\n  string k = 'stored'\n  leaf\n    rfc822 name = '2'\n    opaque __proto__ = [ 1 ]",
  );
});
