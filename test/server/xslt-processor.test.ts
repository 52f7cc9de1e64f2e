import { once } from "node:events";
import { get } from "node:http";
import { gunzipSync, gzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test } from "vitest";
import { createHandler } from "../../dist/index.js";
import { mockServer } from "../support/mock-server.js";
import { configWith, makeFolder, object, send, startSite } from "../support/site.js";
import { BROWSER, linked, sheet } from "../support/xslt-site.js";

const SOURCE = 'data-pixsl="" src="/pixsl-xslt-processor.js"';
const ELEMENT = `<script ${SOURCE}></script>`;
const XML_ELEMENT = `<script xmlns="http://www.w3.org/1999/xhtml" ${SOURCE}></script>`;
const CODE = "new XSLTProcessor()";
const USE = `<script>${CODE}</script>`;
const PLAIN = '<!doctype html><script src="app.js"></script>';

const withXslt = (lines, site = "") =>
  configWith(`${site}\nMapping PathMapper To=.\nHandle Condition="&regexp(*.xml,$f)" Pages\nHandle SendFile`, {
    more: object("Pages", "XSLTClass", lines),
  });

describe("a folder", () => {
  test("the element comes after the doctype and the charset, and before every script", async () => {
    const places = {
      "bare.html": `|${USE}`,
      "head.html": `<!DOCTYPE html>\n<!-- <head> --><HTML lang="a>b">\n<head>\n|<title>T</title>${USE}`,
      "charset.html": `<!doctype html><meta charset=utf-8>|${USE}`,
      "mark.html": `\uFEFF<!doctype html>|<header>é${USE}`,
      "conditional.html": `<!doctype html><!--[if !IE]><!--><html><!--<![endif]-->|${USE}`,
      "page.xhtml": `<?xml version="1.0"?><!DOCTYPE html [<!ENTITY e "<a>"><!-- ' -->]><html><head>|${USE}</head></html>`,
      "active.svg": `<svg a=">">|${USE}</svg>`,
      "still.svg": "<svg><g/></svg>",
    };
    const site = await startSite(Object.fromEntries(Object.entries(places).map(([k, v]) => [k, v.replace("|", "")])));
    for (const [name, text] of Object.entries(places)) {
      const { bytes } = await site.get(`/${name}`, BROWSER);
      expect(String(bytes)).toBe(text.replace("|", name.endsWith(".html") ? ELEMENT : XML_ELEMENT));
    }
    expect((await site.get("/mark.html", BROWSER)).headers["content-type"]).toBe("text/html; charset=utf-8");
  });

  test("a page keeps its encoding", async () => {
    const encoders = {
      latin1: (text) => Buffer.from(text, "latin1"),
      little: (text) => Buffer.from(`\uFEFF${text}`, "utf16le"),
      big: (text) => Buffer.from(`\uFEFF${text}`, "utf16le").swap16(),
    };
    for (const encode of Object.values(encoders)) {
      const site = await startSite({ "a.html": encode(`<html>é${USE}`) });
      expect((await site.get("/a.html", BROWSER)).bytes).toEqual(encode(`<html>${ELEMENT}é${USE}`));
    }
  });

  test("nothing changes until a script mentions the name, and then transformed pages get it too", async () => {
    const files = { "a.html": PLAIN, "b.xml": linked("b.xsl"), "b.xsl": sheet("<html><p/></html>") };
    const site = await startSite({ ...files, ".hidden/x.js": CODE, "node_modules/x/x.js": CODE });
    const before = await site.get("/a.html", BROWSER);
    expect([before.text, before.headers.vary]).toEqual([PLAIN, undefined]);
    site.write({ "deep/app.js": CODE });
    const asked = { ...BROWSER, "If-None-Match": before.headers.etag };
    await expect.poll(async () => (await site.get("/a.html", asked)).text).toContain(ELEMENT);
    expect((await site.get("/b.xml", BROWSER)).text).toContain(`<html>${ELEMENT}`);
    expect((await site.get("/deep/app.js")).text).toBe(CODE);
    expect((await site.get("/a.html", { "Sec-Fetch-Dest": "empty" })).text).toBe(PLAIN);
  });

  test.each([100, 1_100_000])(
    "validators, ranges and lengths are those of the changed page (%i bytes)",
    async (size) => {
      const site = await startSite({ "a.html": USE + "x".repeat(size) });
      const { headers, bytes } = await site.get("/a.html", BROWSER);
      expect(bytes.length).toBe(ELEMENT.length + USE.length + size);
      expect((await site.send("/a.html", { method: "HEAD" })).headers["content-length"]).toBe(String(bytes.length));
      expect((await site.get("/a.html", { "If-None-Match": headers.etag })).status).toBe(304);
      expect((await site.get("/a.html", { Range: "bytes=0-17" })).text).toBe(ELEMENT.slice(0, 18));
    },
  );

  test("the option overrides what the site mentions", async () => {
    const always = await startSite({ "site.pi3": withXslt("XSLTProcessor Yes"), "a.html": PLAIN });
    expect((await always.get("/a.html")).text).toContain(ELEMENT);
    const script = await always.get("/pixsl-xslt-processor.js");
    expect(script.headers["content-type"]).toBe("text/javascript");
    expect(script.text).toContain("transformToFragment");
    const never = await startSite({ "site.pi3": withXslt("XSLTProcessor No"), "a.html": USE });
    expect((await never.get("/a.html")).text).toBe(USE);
    expect((await never.get("/pixsl-xslt-processor.js")).status).toBe(404);
  });

  test("under a mount path, the script is there too", async () => {
    const handler = await createHandler(makeFolder({ "a.html": USE }), { mountPath: "/my docs", onLog() {} });
    onTestFinished(handler.close);
    const { url } = await mockServer(handler);
    expect((await send(url, "/my%20docs/a.html")).text).toContain('src="/my%20docs/pixsl-xslt-processor.js"');
    expect((await send(url, "/my%20docs/pixsl-xslt-processor.js")).status).toBe(200);
  });

  test("the element has the nonce of the page's own scripts", async () => {
    const site = await startSite({ "a.html": `<script nonce='abc'>${CODE}</script>` });
    expect((await site.get("/a.html")).text).toContain(`<script ${SOURCE} nonce="abc">`);
  });
});

describe("an upstream", () => {
  /** Each answer is a body, or a function that writes the response. */
  async function startProxy(answers, lines = "") {
    const upstream = await mockServer((request, response) => {
      const answer = answers[request.url];
      response.setHeader("Content-Type", request.url.includes(".js") ? "text/javascript" : "text/html");
      if (typeof answer === "function") answer(response, request);
      else if (answer === undefined) response.writeHead(404).end();
      else response.end(answer);
    });
    const more = object("Up", "ProxyClass", `Upstream ${upstream.url}`) + object("Pages", "XSLTClass", "Source Up");
    const site = await startSite({ "site.pi3": configWith(`${lines}\nHandle Pages`, { more }) });
    return { ...site, asked: () => upstream.requests.map(({ url }) => url) };
  }

  const compressed = (text) => (response) =>
    response.setHeader("Content-Encoding", "gzip").setHeader("ETag", '"one"').end(gzipSync(text));

  test("a page that does not need it passes as it is, and its scripts are searched once", async () => {
    const site = await startProxy({ "/": compressed(PLAIN), "/app.js": "nothing()" });
    await site.get("/", BROWSER);
    const { bytes, headers } = await site.get("/", { ...BROWSER, "Accept-Encoding": "gzip" });
    expect([String(gunzipSync(bytes)), headers.etag]).toEqual([PLAIN, '"one"']);
    expect(site.asked()).toEqual(["/", "/app.js", "/"]);
  });

  test("a compressed page gets it, with the policy's nonce, and other pages do not", async () => {
    const policy = "style-src 'nonce-style'; script-src 'unsafe-eval' 'nonce-a1+/='";
    const page = (response) => compressed(USE)(response.setHeader("Content-Security-Policy", policy));
    const site = await startProxy({ "/": page, "/other": "<p>" });
    const { text, headers } = await site.get("/", BROWSER);
    expect(text).toBe(`<script ${SOURCE} nonce="a1+/="></script>${USE}`);
    expect(headers.etag).not.toBe('"one"');
    expect((await site.get("/other", BROWSER)).text).toBe("<p>");
  });

  test("the first visitor gets it when only a script's import mentions it", async () => {
    const site = await startProxy({
      "/shop/": '<base href="/js/"><script type=module src="a.js?v=1&amp;w"></script>',
      "/js/a.js?v=1&w": 'import { b } from "./lib/b.js";',
      "/js/lib/b.js": (response, request) => compressed(request.headers.cookie ? CODE : "")(response),
    });
    expect((await site.get("/shop/", BROWSER)).text).not.toContain(ELEMENT);
    expect((await site.get("/shop/", { ...BROWSER, Cookie: "a=1" })).text).toContain(ELEMENT);
  });

  test("a script with a computed address counts once it has passed, though the page has not changed", async () => {
    const page = (response, request) =>
      request.headers["if-none-match"] ? response.writeHead(304).end() : response.setHeader("ETag", '"one"').end("<p>");
    const site = await startProxy({ "/a.html": page, "/late.js": CODE });
    expect((await site.get("/a.html", BROWSER)).text).toBe("<p>");
    expect((await site.get("/late.js")).text).toBe(CODE);
    expect((await site.get("/a.html", { ...BROWSER, "If-None-Match": '"one"' })).text).toBe(`${ELEMENT}<p>`);
  });

  test("a page has no script fetched that its visitor may not get, or that is on another host", async () => {
    const other = await mockServer((_, response) => response.end(CODE));
    const page = `<script src="/private/a.js"></script><script src="${other.url}/a.js"></script>`;
    const refusal = 'CheckAccess StatusCode StatusCode=403 Condition="&regexp(/private/*,$U)"';
    const site = await startProxy({ "/": page, "/private/a.js": CODE }, refusal);
    expect((await site.get("/", BROWSER)).text).toBe(page);
    expect([site.asked(), other.requests]).toEqual([["/"], []]);
  });

  test("a slow page arrives piece by piece, and gets it before the script that needs it", async () => {
    let finish = () => {};
    const page = (response) => {
      response.write("<p>early</p><!-- <script> --><script>new XSLTPro");
      finish = () => response.end("cessor()</script>late");
    };
    const site = await startProxy({ "/": page });
    const [response] = await once(get(site.url, { headers: BROWSER, agent: false }), "response");
    const pieces = [];
    for await (const piece of response.setEncoding("utf8")) if (pieces.push(piece) === 1) finish();
    expect(pieces[0]).toBe("<p>early</p><!-- <script> -->");
    expect(pieces.slice(1).join("")).toBe(`${ELEMENT}${USE}late`);
  });

  test("a page that is too long to hold is still whole", async () => {
    const rest = "<p>é</p>".repeat(300_000);
    const site = await startProxy({ "/with": USE + rest, "/without": rest });
    expect((await site.get("/with", BROWSER)).text === ELEMENT + USE + rest).toBe(true);
    const { text, headers } = await site.get("/without", BROWSER);
    expect([text === rest, headers["content-length"]]).toEqual([true, String(Buffer.byteLength(rest))]);
  });
});
