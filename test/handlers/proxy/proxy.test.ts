import { randomBytes } from "node:crypto";
import { text as readText } from "node:stream/consumers";
import { pathToFileURL } from "node:url";
import { gunzipSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { mockServer } from "../../support/mock-server.js";
import { BROWSER, FORM, linked, says, serveWith, serveXslt } from "../../support/xslt-site.js";

const XML = { "Content-Type": "text/xml" };

/** An upstream with a stylesheet at /a.xsl, behind an XSLT object. */
async function proxied(answer, lines = "", { path = "", timeout = 30, stylesheet = says("page {.}") } = {}) {
  const upstream = await mockServer((request, response) =>
    stylesheet && request.url.endsWith("/a.xsl")
      ? response.writeHead(200, XML).end(stylesheet)
      : answer(request, response),
  );
  const site = await serveXslt(`Source Proxy Upstream="${upstream.url}${path}" Timeout=${timeout}\n${lines}`, {
    "private/d.xml": "<d>secret</d>",
  });
  return { site, upstream };
}

describe("the request", () => {
  test("keeps its method, body, cookies and credentials, and loses its hop-by-hop headers", async () => {
    const { site, upstream } = await proxied(
      async (request, response) =>
        response.writeHead(201, XML).end(linked("/a.xsl", `<d>${await readText(request)}</d>`)),
      "",
      { path: "/app" },
    );
    const headers = {
      ...FORM,
      Cookie: "a=1",
      Authorization: "Basic eDp5",
      Connection: "X-Hop",
      "X-Hop": "1",
      TE: "trailers",
      "X-Forwarded-For": "192.0.2.1",
    };
    for (const method of ["POST", "PUT", "PROPFIND"]) {
      expect(await site.send(method, "/a%2Fb?q=%20", headers, "a=1")).toMatchObject({ status: 201, text: "page a=1" });
      const seen = upstream.requests.find((request) => request.method === method);
      expect(seen).toMatchObject({
        url: "/app/a%2Fb?q=%20",
        headers: { cookie: "a=1", authorization: "Basic eDp5", "x-forwarded-for": "127.0.0.1" },
      });
      expect(Object.keys(seen.headers).filter((name) => name === "x-hop" || name === "te")).toEqual([]);
    }
  });

  test("cannot climb out of the upstream's path", async () => {
    const { site } = await proxied(({ url }, response) => response.end(url), "", { path: "/app" });
    for (const path of ["/../x", "/%2e%2e/x", "/a/..%2F..%2Fx", "//x"])
      expect(await site.text(path), path).toBe("/app/x");
  });
});

describe("the response", () => {
  test("keeps its status and headers, but not those that described the XML", async () => {
    const headers = {
      ...XML,
      ETag: '"xml"',
      "Last-Modified": "Mon, 01 Jan 2001 00:00:00 GMT",
      "Cache-Control": "max-age=9",
      "Set-Cookie": ["a=1", "b=2"],
      Vary: "Cookie",
    };
    const { site } = await proxied(({ url }, response) =>
      response.writeHead(Number(url.slice(1)), headers).end(linked("a.xsl")),
    );
    for (const status of [200, 302, 404, 500]) {
      const page = await site.get(`/${status}`);
      expect(page).toMatchObject({
        status,
        text: "page ",
        headers: { "cache-control": "private, max-age=9", "set-cookie": ["a=1", "b=2"] },
      });
      expect([page.headers.etag === '"xml"', page.headers["last-modified"], page.headers.vary]).toEqual([
        false,
        undefined,
        expect.stringContaining("Cookie"),
      ]);
    }
    expect((await site.get("/304")).status).toBe(304);
  });

  test("has the upstream's addresses rewritten", async () => {
    const { site, upstream } = await proxied(
      ({ url, headers }, response) =>
        response
          .writeHead(302, {
            Location: url.endsWith("own") ? `http://${headers.host}/app/b?c` : "https://other.test/app/b",
            "Set-Cookie": "a=1; Path=/app/b",
          })
          .end(),
      "",
      { path: "/app" },
    );
    expect((await site.get("/own")).headers).toMatchObject({ location: "/b?c", "set-cookie": ["a=1; Path=/b"] });
    expect((await site.get("/other")).headers.location).toBe("https://other.test/app/b");
    expect(upstream.requests).toHaveLength(2);
  });

  test("streams through if it is of another type", async () => {
    let finish = () => {};
    const { site } = await proxied((_request, response) => {
      response.writeHead(200, { "Content-Type": "text/event-stream" }).write("first");
      finish = () => response.end();
    }, "MaxDocumentSize 1");
    const reader = (await fetch(`${site.url}/events`)).body.getReader();
    expect(Buffer.from((await reader.read()).value).toString()).toBe("first");
    finish();
    expect((await reader.read()).done).toBe(true);
  });

  test.each([
    ["plain", Buffer.from, {}],
    ["compressed", gzipSync, { "Content-Encoding": "gzip" }],
  ])("passes a %s document over MaxDocumentSize to whoever needs no page", async (_, encode, coding) => {
    const feed = encode(linked("a.xsl", `<rss>${randomBytes(1e6).toString("hex")}</rss>`));
    const { site } = await proxied(
      (_request, response) => response.writeHead(200, { ...XML, ...coding, ETag: '"1"' }).end(feed),
      "Audience auto\nMaxDocumentSize 100k",
    );
    expect((await site.get("/feed")).bytes.equals(feed)).toBe(true);
    expect((await site.get("/feed", { "If-None-Match": '"1"' })).status).toBe(304);
    expect((await site.get("/feed", { "Sec-Fetch-Dest": "document" })).status).toBe(502);
  });

  test("is read whole if it is long and has a stylesheet", async () => {
    const text = "0123456789".repeat(300_000);
    const { site } = await proxied((_request, response) =>
      response.writeHead(200, XML).end(linked("a.xsl", `<d>${text}</d>`)),
    );
    expect((await site.text("/long")) === `page ${text}`).toBe(true);
  });

  test("streams endless XML that has no stylesheet, until the client leaves", async () => {
    let isClosed = false;
    const { site } = await proxied((_request, response) => {
      response.writeHead(200, XML).write("<events>");
      const ticks = setInterval(() => response.write("<tick/>"), 50);
      response.on("close", () => {
        clearInterval(ticks);
        isClosed = true;
      });
    });
    const reader = (await fetch(`${site.url}/events`)).body.getReader();
    expect(Buffer.from((await reader.read()).value).toString()).toMatch(/^<events><tick\/>/);
    await reader.cancel();
    await expect.poll(() => isClosed).toBe(true);
  });

  test("reaches a program byte for byte, and a browser as a page", async () => {
    const feed = gzipSync(linked("a.xsl", "<rss>\r\nnews</rss>"));
    const { site } = await proxied(
      (_request, response) =>
        response
          .writeHead(200, { "Content-Type": "application/rss+xml", "Content-Encoding": "gzip", ETag: '"1"' })
          .end(feed),
      "Audience auto",
    );
    const raw = await site.get("/feed", { "Accept-Encoding": "gzip" });
    expect(raw).toMatchObject({ bytes: feed, headers: { "content-type": "application/rss+xml", etag: '"1"' } });
    expect(await site.text("/feed", BROWSER)).toBe("page \nnews");
  });

  test.each([
    ["", "application/json", '["a"]'],
    ["Types application/json", "application/json", "array"],
    ["Types *", "text/plain", "d"],
    ["Types text/plain", "text/xml", "<d/>"],
  ])("with '%s' and the type %s", async (line, type, expected) => {
    const upstream = await mockServer((_request, response) =>
      response.writeHead(200, { "Content-Type": type }).end(type.endsWith("json") ? '["a"]' : "<d/>"),
    );
    const site = await serveWith(says("{name(*)}"), `Source Proxy Upstream="${upstream.url}"\n${line}`);
    expect(await site.text("/x")).toBe(expected);
  });
});

describe("an upstream that fails", () => {
  test.each([
    ["closes the connection", (response) => response.destroy(), 502],
    [
      "dies in the body",
      (response) => response.writeHead(200, XML).write(linked("a.xsl"), () => response.destroy()),
      502,
    ],
    ["sends malformed XML", (response) => response.writeHead(200, XML).end(linked("a.xsl", "<d>")), 502],
    ["sends too much", (response) => response.writeHead(200, XML).end(" ".repeat(200_000)), 502],
    [
      "sends gzip that expands",
      (response) =>
        response.writeHead(200, { ...XML, "Content-Encoding": "gzip" }).end(gzipSync(Buffer.alloc(20_000_000))),
      502,
    ],
    ["keeps silent", () => {}, 504],
    ["stalls in the body", (response) => response.writeHead(200, XML).write("<d>"), 504],
  ])("%s costs one request", async (_, misbehave, status) => {
    const { site } = await proxied(
      ({ url }, response) => (url === "/bad" ? misbehave(response) : response.writeHead(200, XML).end(linked("a.xsl"))),
      "MaxDocumentSize 100k",
      { timeout: status === 504 ? 0.2 : 30 },
    );
    expect((await site.get("/bad")).status).toBe(status);
    await expect.poll(() => site.text("/good")).toBe("page ");
  });

  test("is 502 if its document could never fit into MemoryBudget", async () => {
    const upstream = await mockServer((_, response) =>
      response.writeHead(200, { ...XML, "Content-Encoding": "gzip" }).end(gzipSync(Buffer.alloc(20_000_000))),
    );
    const site = await serveXslt(`Source Proxy Upstream="${upstream.url}"`, {}, { main: "MemoryBudget 16 MiB" });
    expect((await site.get("/")).status).toBe(502);
    await site.logged(/MemoryBudget/);
  });

  test("is 502 if it is down", async () => {
    const { site, upstream } = await proxied(() => {});
    await upstream.close();
    expect((await site.post("/x", "a=1", FORM)).status).toBe(502);
  });
});

describe("stylesheets from the upstream", () => {
  test("may be named from the root of the site, or from the root of the upstream's host", async () => {
    const { site } = await proxied(
      ({ url }, response) => {
        const [path, href] = url.split("?");
        if (path === "/app/doc") response.writeHead(200, XML).end(linked(href));
        else if (path === "/app/s.xsl") response.end(says("found"));
        else response.writeHead(404).end();
      },
      "",
      { path: "/app" },
    );
    for (const href of ["s.xsl", "/s.xsl", "/app/s.xsl"]) expect(await site.text(`/doc?${href}`), href).toBe("found");
  });

  test("are revalidated, and an edit shows", async () => {
    let version = "1";
    const { site, upstream } = await proxied(({ url, headers }, response) => {
      if (url === "/doc") response.writeHead(200, XML).end(linked("/s.xsl?v=2"));
      else if (headers["if-none-match"] === version) response.writeHead(304).end();
      else response.writeHead(200, { ETag: version, "Cache-Control": "no-cache" }).end(says(version));
    });
    expect([await site.text("/doc"), await site.text("/doc")]).toEqual(["1", "1"]);
    version = "2";
    expect(await site.text("/doc")).toBe("2");
    const asked = upstream.requests.filter(({ url }) => url === "/s.xsl?v=2");
    expect(asked.map(({ headers }) => headers["if-none-match"])).toEqual([undefined, "1", "1"]);
  });

  test.each(["Authorization", "Cookie"])(
    "that were fetched with one visitor's %s never serve another",
    async (header) => {
      const { site } = await proxied(({ url, headers }, response) => {
        const who = headers[header.toLowerCase()];
        if (url === "/doc") response.writeHead(200, XML).end(linked("s.xsl"));
        else if (who === undefined) response.writeHead(401).end();
        else
          response
            .writeHead(200, { ETag: "same", "Cache-Control": "max-age=600" })
            .end(url === "/s.xsl" ? says(`${who} {document('me')}`) : `<d>${who}</d>`);
      });
      const visitors = ["ada", "bob", "ada", "bob"];
      const ask = (who) => site.get("/doc", { [header]: who });
      for (const pages of [await Promise.all(visitors.map(ask)), await Promise.all(visitors.map(ask))]) {
        expect(pages.map(({ text }) => text)).toEqual(visitors.map((who) => `${who} ${who}`));
        expect(pages[0].headers["cache-control"]).toContain("private");
      }
      expect((await site.get("/doc")).status).toBe(502);
    },
  );

  test("send no credentials to another origin, and read no local file", async () => {
    const other = await mockServer((_request, response) => response.end("<d>other</d>"));
    let address = other.url;
    const { site } = await proxied(
      (_request, response) => response.writeHead(200, XML).end(linked("a.xsl", `<d>${address}</d>`)),
      `AllowNetwork ${other.url}\nAllowPath private`,
      { stylesheet: says("{document(string(d))}") },
    );
    expect(await site.text("/doc", { Cookie: "a=1" })).toBe("other");
    expect(other.requests[0].headers).not.toHaveProperty("cookie");
    address = pathToFileURL(site.path("private/d.xml")).href;
    expect(await site.text("/doc")).not.toContain("secret");
  });
});

test("a directory listing and another XSLT object can be the Source", async () => {
  const listing = await serveWith(says("{list/file}"), "Source DirectoryListing");
  expect(await listing.text("/")).toBe("doc.xml");
  const nested = await serveWith(says("outer {name(*)}"), 'Source XSLT DefaultStylesheet="style/inner.xsl"', {
    "style/inner.xsl": '<inner xsl:version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"/>',
  });
  expect(await nested.text("/doc.xml")).toBe("outer inner");
});

describe("Compress", () => {
  const text = "words ".repeat(500);
  async function compressing(answer) {
    const upstream = await mockServer(answer);
    return serveXslt(`Source Proxy Upstream="${upstream.url}"`, {}, { main: "Compress Yes" });
  }

  test("applies to a body that streams through", async () => {
    const headers = { "Content-Type": "text/css", "Content-Length": text.length };
    const site = await compressing((_, response) => response.writeHead(200, headers).end(text));
    const answer = await site.get("/a", { "Accept-Encoding": "gzip" });
    expect(answer.headers).toMatchObject({ "content-encoding": "gzip", vary: "Accept-Encoding" });
    expect(String(gunzipSync(answer.bytes))).toBe(text);
    expect(await site.text("/a")).toBe(text);
  });

  test.each([
    [200, { ETag: '"strong"' }],
    [200, { "Cache-Control": "no-transform" }],
    [200, { "Content-Encoding": "other" }],
    [200, { "Content-Type": "image/png" }],
    [200, { "Content-Type": "text/event-stream" }],
    [206, { "Content-Range": "bytes 0-2999/4000" }],
  ])("leaves %i with %j alone", async (status, more) => {
    const headers = { "Content-Type": "text/css", ...more };
    const site = await compressing((_, response) => response.writeHead(status, headers).end(text));
    expect(await site.text("/a", { "Accept-Encoding": "gzip" })).toBe(text);
  });

  test.each(["gzip", "br"])("holds nothing back in %s", async (coding) => {
    const site = await compressing((_, response) =>
      response.writeHead(200, { "Content-Type": "text/plain" }).write("a"),
    );
    const answer = await fetch(site.url, { headers: { "Accept-Encoding": coding } });
    expect(answer.headers.get("content-encoding")).toBe(coding);
    const reader = answer.body.pipeThrough(new TextDecoderStream()).getReader();
    expect((await reader.read()).value).toBe("a");
    await reader.cancel();
  });
});
