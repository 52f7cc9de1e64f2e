import { crc32 } from "node:zlib";
import { describe, expect, test } from "vitest";
import { linked, says } from "../../support/xslt-site.js";
import { application, inFrontOf, XML } from "./support.js";

const showing = (header, more) => (request, response) =>
  response
    .writeHead(200, { "Cache-Control": "max-age=60", ...more })
    .end(`<d>${request.headers[header] ?? "none"}</d>`);

describe("what a page needs is fetched as a browser would", () => {
  test("with the cookies that the document has just set, changed or removed", async () => {
    const cookies = [
      "new=1; Path=/",
      "old=2",
      "gone=; Max-Age=0",
      "past=; Expires=Thu, 01 Jan 1970 00:00:00 GMT",
      "x=1; Path=/dat",
    ];
    const { site } = await inFrontOf(application(showing("cookie"), { "Set-Cookie": cookies }));
    expect(await site.text("/doc", { Cookie: "kept=1; old=1; gone=1; past=1" })).toBe("kept=1; new=1; old=2");
    expect(await site.get("/doc")).toMatchObject({ text: "new=1; old=2", headers: { "cache-control": "private" } });
  });

  test("in the visitor's language, and the page varies as its parts do, cached or not", async () => {
    const { site } = await inFrontOf(
      application(showing("accept-language", { Vary: "Accept-Language, Accept-Encoding" })),
    );
    for (const language of ["de", "en", "de"]) {
      const { text, headers } = await site.get("/doc", { "Accept-Language": language });
      expect([text, headers.vary, headers["cache-control"]]).toEqual([language, "Accept-Language", undefined]);
    }
  });

  test("and JSON is known by its type", async () => {
    const json = (_, response) => response.writeHead(200, { "Content-Type": "application/json" }).end('{"a":"json"}');
    expect(await (await inFrontOf(application(json))).site.text("/doc")).toBe("json");
  });
});

describe("a page is private", () => {
  test.each(["Cookie", "Authorization"])("if the upstream got the visitor's %s", async (header) => {
    const answer = (_, response) =>
      response.writeHead(200, { ...XML, "Cache-Control": "public, max-age=9" }).end("<d/>");
    const { site } = await inFrontOf(answer, "", "DefaultStylesheet a.xsl", { "a.xsl": says("page") });
    expect((await site.get("/", { [header]: "a=1" })).headers["cache-control"]).toBe("private, max-age=9");
    expect((await site.get("/")).headers["cache-control"]).toBe("public, max-age=9");
  });

  test("if a RequestHeader is made from a cookie", async () => {
    const proxy = 'RequestHeader "Cookie:"\nRequestHeader "X-User: &cookie(user)"';
    const { site } = await inFrontOf(application(showing("x-user")), proxy);
    for (const user of ["ada", "bob"]) {
      const { text, headers } = await site.get("/doc", { Cookie: `user=${user}` });
      expect([text, headers["cache-control"]]).toEqual([user, "private"]);
    }
  });

  test.each([{ "Cache-Control": "private, max-age=60" }, { "Set-Cookie": "id=1" }])(
    "if one of its parts came with %j, and that part serves no other visitor",
    async (headers) => {
      let count = 0;
      const { site } = await inFrontOf(
        application((_, response) => response.writeHead(200, headers).end(`<d>${++count}</d>`)),
      );
      for (const text of ["1", "2"])
        expect(await site.get("/doc")).toMatchObject({ text, headers: { "cache-control": "private" } });
    },
  );
});

test("the config's Cache-Control does not share what passes through for a cookie", async () => {
  const site = 'Init Action Pi3Expression="&dbreplace(response,rfc822,Cache-Control,max-age=60)"';
  const answer = ({ url }, response) =>
    response.writeHead(200, url === "/logo" ? { "Cache-Control": "public" } : {}).end();
  const { site: front } = await inFrontOf(answer, "", "", {}, { site });
  const controlOf = async (path) => (await front.get(path, { Cookie: "a=1" })).headers["cache-control"];
  expect([await controlOf("/account"), await controlOf("/logo")]).toEqual(["private, max-age=60", "public"]);
});

test("a source that is new each time is not cached, until it repeats", async () => {
  const answer = ({ url, headers }, response) =>
    response.writeHead(200, XML).end(url === "/doc" ? linked("/a.xsl", `<d>${headers["x-text"]}</d>`) : says("{.}"));
  const { site } = await inFrontOf(answer, "", "", {}, { main: "StatusPath /status" });
  const hits = [];
  for (const text of ["a", "a", "b", "b", "b"]) {
    expect(await site.text("/doc", { "X-Text": text })).toBe(text);
    hits.push(/^pixsl_cache_hits_total (\d+)/m.exec(await site.text("/status"))?.[1] ?? "0");
  }
  expect(hits.join()).toBe("0,1,1,1,2");
});

test("a source that stops changing after many changes is soon cached again", async () => {
  const answer = ({ url, headers }, response) =>
    response.writeHead(200, XML).end(url === "/doc" ? linked("/a.xsl", `<d>${headers["x-text"]}</d>`) : says("{.}"));
  const { site } = await inFrontOf(answer, "", "", {}, { main: "StatusPath /status" });
  const texts = [...Array.from({ length: 17 }, (_, i) => `new ${i}`), ...Array(20).fill("same")];
  for (const text of texts) expect(await site.text("/doc", { "X-Text": text })).toBe(text);
  expect(await site.text("/status")).toMatch(/^pixsl_cache_hits_total 4$/m);
});

test("an upstream's document gets the stylesheet that it names now, and not the one that it named before", async () => {
  const documentFor = (name) =>
    `<?xml version="1.0"?><!-- <d> --><?xml-stylesheet type="text/xsl" href="/${name}.xsl"?><d/>`;
  const answer = ({ url, headers: { "x-name": name, "x-plain": isPlain } }, response) => {
    const document = isPlain ? documentFor(name).replace(/<!--.*-->/, "") : documentFor(name);
    response.writeHead(200, XML).end(url === "/doc" ? document : says(url));
  };
  const { site } = await inFrontOf(answer);
  for (const more of [{}, { "X-Plain": "yes" }]) {
    for (const name of ["a", "b", "a"])
      expect(await site.text("/doc", { "X-Name": name, ...more })).toBe(`/${name}.xsl`);
  }
});

test("sources with equal checksums keep their own pages, and their own embedded stylesheets", async () => {
  const embedding = (text) => linked("#s", `<d>${says(text).replace(" version", ' id="s" version')}</d>`);
  const { site } = await inFrontOf(({ headers }, response) =>
    response.writeHead(200, XML).end(embedding(headers["x-text"])),
  );
  expect(crc32(embedding("plumless"))).toBe(crc32(embedding("buckeroo")));
  for (const text of ["plumless", "buckeroo", "plumless", "new", "newer", "buckeroo"]) {
    expect(await site.text("/doc", { "X-Text": text })).toBe(text);
  }
});
