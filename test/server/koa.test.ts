import { join } from "node:path";
import { Readable } from "node:stream";
import { describe, expect, test } from "vitest";
import { createMiddleware, xslt } from "../../dist/index.js";
import { startApp } from "../support/koa.js";
import { configWith, makeFolder } from "../support/site.js";

const STYLE = `<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="text"/><xsl:param name="who"/>
  <xsl:template match="/">[<xsl:value-of select="concat(., $who)"/>]</xsl:template></xsl:stylesheet>`;
const STYLED = '<?xml-stylesheet type="text/xsl" href="/a.xsl"?><a>page</a>';

/** What koa-mount does. */
const mount = (prefix, inner) =>
  Object.assign(
    async (ctx, next) => {
      if (!`${ctx.path}/`.startsWith(`${prefix}/`)) return next();
      ctx.mountPath = prefix;
      ctx.path = ctx.path.slice(prefix.length) || "/";
      await inner(ctx, next);
    },
    { close: inner.close },
  );

describe.each([
  ["mountPath", (config) => createMiddleware(config, { mountPath: "/my docs/" })],
  ["an outer mount", async (config) => mount("/my%20docs", await createMiddleware(config))],
])("a dispatcher under %s", (_, create) => {
  async function start() {
    const lines = `Mapping Redirect To=/ Condition="&cmp($U,/old)"
      Mapping PathMapper To=.
      CheckPath DirectoryIndex
      CheckAccess RefuseFileByMask Mask=*.bak
      Handle XSLT Condition="&regexp(*.xml,$f)" Variable="who=&header(X-Who)"
      Handle SendFile`;
    const folder = makeFolder({
      "site.pi3": configWith(lines),
      "index.xml": STYLED,
      "a.xsl": STYLE,
      "big.txt": "x".repeat(2_000_000),
    });
    const outer = async (ctx, next) => {
      ctx.vary("Origin");
      await next();
      ctx.set("X-Seen", String(ctx.status));
    };
    return startApp(outer, await create(join(folder, "site.pi3")), (ctx) => {
      ctx.body = "the app";
    });
  }

  test("serves its pages and files, in view of the app's other middleware", async () => {
    const ask = await start();
    const page = await ask("/my%20docs/", { headers: { "x-who": "!" } });
    expect(page).toMatchObject({ text: "[page!]", headers: { "x-seen": "200", vary: "Origin, X-Who" } });
    const again = await ask("/my%20docs/", { headers: { "x-who": "!", "if-none-match": page.headers.etag } });
    expect(again.status).toBe(304);
    expect((await ask("/my%20docs/big.txt")).bytes.length).toBe(2_000_000);
    expect((await ask("/my%20docs/big.txt", { method: "HEAD" })).headers["content-length"]).toBe("2000000");
    expect((await ask("/my%20docs/a.bak")).status).toBe(403);
  });

  test("keeps the mount path in redirects, and passes on what it does not serve", async () => {
    const ask = await start();
    for (const path of ["/my%20docs", "/my%20docs/old"]) expect((await ask(path)).headers.location).toBe("/my%20docs/");
    for (const path of ["/", "/my%20docs2/", "/my%20docs/none"])
      expect(await ask(path)).toMatchObject({ status: 200, text: "the app" });
  });
});

describe("xslt()", () => {
  const answering =
    (type, body, status = 200) =>
    (ctx) => {
      ctx.body = typeof body === "function" ? body() : body;
      Object.assign(ctx, { type, status });
      ctx.set("Set-Cookie", ["a=1", "b=2"]);
    };
  const withDefault = (more) => xslt({ DefaultStylesheet: join(makeFolder({ "a.xsl": STYLE }), "a.xsl"), ...more });

  test.each([
    ["a string", "<a>é</a>"],
    ["bytes", Buffer.from("<a>é</a>")],
    ["a stream", () => Readable.from(["<a>", "é</a>"])],
    ["a Blob", new Blob(["<a>é</a>"])],
  ])("transforms %s, and keeps the status and headers", async (_, body) => {
    const ask = await startApp(withDefault(), answering("application/xml", body, 404));
    const headers = {
      "content-type": expect.stringMatching(/^text\/plain; charset=utf-8$/i),
      "content-length": "4",
      "set-cookie": ["a=1", "b=2"],
    };
    expect(await ask("/", { method: "POST", body: "x" })).toMatchObject({ status: 404, text: "[é]", headers });
  });

  test("follows the document's own instruction, within root", async () => {
    const root = makeFolder({ "a.xsl": STYLE });
    const ask = await startApp(
      xslt({ root, params: (ctx) => ({ who: ctx.query.who }) }),
      answering("text/xml", STYLED),
    );
    expect([(await ask("/deep/er?who=')")).text, (await ask("/%ff")).text]).toEqual(["[page')]", "[page]"]);
  });

  test("leaves other types alone, unless Types names them", async () => {
    const json = answering("json", { a: "b" });
    expect((await (await startApp(withDefault(), json))("/")).text).toBe('{"a":"b"}');
    expect((await (await startApp(withDefault({ Types: "application/json" }), json))("/")).text).toBe("[b]");
  });

  test("sends XML with no stylesheet as it is", async () => {
    const ask = await startApp(
      xslt({ root: makeFolder() }),
      answering("text/xml", () => Readable.from(["<a/>"])),
    );
    expect(await ask("/")).toMatchObject({ text: "<a/>", headers: { "content-type": "text/xml; charset=utf-8" } });
  });

  test("passes a long stream with no stylesheet whole", async () => {
    const pieces = ["<a>", ...Array(300).fill("é".repeat(9000)), "</a>"];
    const ask = await startApp(
      xslt({ root: makeFolder(), MaxDocumentSize: "2M" }),
      answering("text/xml", () => Readable.from(pieces)),
    );
    expect((await ask("/")).text === pieces.join("")).toBe(true);
  });

  test("throws its errors to the app", async () => {
    const catcher = (ctx, next) => next().catch((error) => Object.assign(ctx, { status: 500, body: error.name }));
    expect((await (await startApp(catcher, withDefault(), answering("text/xml", "<a>")))("/")).text).toBe("XmlError");
    await expect(xslt({ DefaultStylsheet: "a.xsl" }).ready).rejects.toThrow('Did you mean "DefaultStylesheet"?');
  });
});
