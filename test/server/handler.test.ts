import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import express from "express";
import Fastify from "fastify";
import { describe, expect, onTestFinished, test } from "vitest";
import { createHandler } from "../../dist/index.js";
import { configWith, makeFolder, send } from "../support/site.js";

const STYLE = `<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="text"/><xsl:param name="who"/>
  <xsl:template match="/">[<xsl:value-of select="concat(normalize-space(), $who)"/>]</xsl:template></xsl:stylesheet>`;
const LINES = `Mapping PathMapper To=.
  CheckPath DirectoryIndex
  Handle XSLT DefaultStylesheet=a.xsl Variable="who=&state(who)"`;
const FORM = { method: "POST", headers: { "content-type": "application/x-www-form-urlencoded" }, body: "name=posted" };

async function handlerFor(options = {}) {
  const folder = makeFolder({ "site.pi3": configWith(LINES), "index.xml": "<a>page</a>", "a.xsl": STYLE });
  const handler = await createHandler(join(folder, "site.pi3"), options);
  onTestFinished(handler.close);
  return handler;
}

async function listening(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return (path, options) => send(`http://127.0.0.1:${server.address().port}`, path, options);
}

const APPS = {
  async "node:http"() {
    const handler = await handlerFor({ mountPath: "/docs" });
    return createServer((request, response) => handler(request, response, () => response.end("the app")));
  },
  async Express() {
    const app = express().use("/docs", await handlerFor());
    return createServer(app.use((_, response) => response.send("the app")));
  },
  async Fastify() {
    const handler = await handlerFor({ mountPath: "/docs" });
    const app = Fastify().addHook("onRequest", (request, reply, next) => handler(request.raw, reply.raw, next));
    await app.get("/*", () => "the app").ready();
    return app.server;
  },
};

describe.each(Object.keys(APPS))("under %s", (name) => {
  test("it serves pages and forms, keeps the mount path in redirects, and passes on the rest", async () => {
    const ask = await listening(await APPS[name]());
    expect((await ask("/docs/")).text).toBe("[page]");
    expect((await ask("/docs/", FORM)).text).toContain("posted");
    expect((await ask("/docs?a=b")).headers.location).toBe("/docs/?a=b");
    for (const path of ["/docs/none", "/docs2/", "/"])
      expect(await ask(path)).toMatchObject({ status: 200, text: "the app" });
  });
});

test("with no next(), what the site lacks is a 404", async () => {
  const ask = await listening(createServer(await handlerFor()));
  expect([(await ask("/")).text, (await ask("/none")).status]).toEqual(["[page]", 404]);
});

test("&state reads Express's res.locals, and a mount path that the client wrote leads to no other site", async () => {
  const app = express().use("/:who", (request, response, next) => {
    response.locals.who = request.params.who;
    next();
  });
  const ask = await listening(createServer(app.use("/:who", await handlerFor())));
  expect((await ask("/ann/")).text).toBe("[pageann]");
  expect((await ask("/\\example.org")).headers.location).toBe("/%5Cexample.org/");
});

test("a body parser that has run first is named as the cause", async () => {
  const log = [];
  const handler = await handlerFor({ onLog: (line) => log.push(line) });
  const ask = await listening(createServer(express().use(express.urlencoded(), handler)));
  expect((await ask("/", FORM)).status).toBe(500);
  expect(log.join()).toContain("put pixsl before any body parser");
});
