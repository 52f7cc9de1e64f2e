import { rmSync, symlinkSync, truncateSync } from "node:fs";
import http from "node:http";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseXml, stringValue } from "../../../dist/index.js";
import { configWith, startSite } from "../../support/site.js";

const FILES = "Mapping PathMapper To=public\nCheckPath DirectoryIndex\nHandle SendFile";
const serve = (files, main = "", lines = FILES) => startSite({ "site.pi3": configWith(lines, { main }), ...files });

describe.each([
  ["a small file", 2000],
  ["a large file", 2_000_000],
])("%s", (_, size) => {
  const content = "0123456789".repeat(size / 10);
  const start = () => serve({ "public/a.txt": content }, "Compress Yes");

  test("HEAD matches GET", async () => {
    const site = await start();
    const [got, head] = [await site.get("/a.txt"), await site.send("/a.txt", { method: "HEAD" })];
    expect(got.text === content).toBe(true);
    expect(got.headers).toMatchObject({
      "content-length": String(size),
      "accept-ranges": "bytes",
      vary: "Accept-Encoding",
    });
    expect({ ...head.headers, date: "" }).toEqual({ ...got.headers, date: "" });
  });

  test("conditional requests", async () => {
    const site = await start();
    const { etag, "last-modified": date } = (await site.get("/a.txt")).headers;
    const past = new Date(0).toUTCString();
    for (const [headers, status] of [
      [{ "if-none-match": `"x", W/${etag}` }, 304],
      [{ "if-none-match": '"x"', "if-modified-since": date }, 200],
      [{ "if-modified-since": date }, 304],
      [{ "if-modified-since": past }, 200],
      [{ "if-match": '"x"' }, 412],
      [{ "if-unmodified-since": past }, 412],
      [{ range: "bytes=0-0", "if-range": etag }, 206],
      [{ range: "bytes=0-0", "if-range": '"x"' }, 200],
    ]) {
      expect([headers, (await site.get("/a.txt", headers)).status]).toEqual([headers, status]);
    }
  });

  test("ranges", async () => {
    const site = await start();
    const ask = (range) => site.get("/a.txt", { range: `bytes=${range}`, "accept-encoding": "gzip" });
    expect(await ask("2-4")).toMatchObject({
      status: 206,
      text: "234",
      headers: { "content-range": `bytes 2-4/${size}` },
    });
    expect((await ask("-2")).text).toBe("89");
    expect((await ask(`${size - 1}-${size + 5}`)).text).toBe("9");
    expect(await ask(`${size}-`)).toMatchObject({ status: 416, headers: { "content-range": `bytes */${size}` } });
    expect([(await ask("0-1,5-6")).status, (await ask("5-2")).status]).toEqual([200, 200]);
  });

  test("compression, with an ETag for each coding", async () => {
    const site = await start();
    const ask = (codings, more) => site.get("/a.txt", { "accept-encoding": codings, ...more });
    const [br, gzip, plain] = [await ask("gzip, deflate, br"), await ask("br;q=0.5, gzip"), await ask("gzip;q=0")];
    expect(
      [brotliDecompressSync(br.bytes), gunzipSync(gzip.bytes), plain.bytes].map((bytes) => String(bytes) === content),
    ).toEqual([true, true, true]);
    expect(new Set([br, gzip, plain].map(({ headers }) => headers.etag)).size).toBe(3);
    expect(await ask("gzip", { "if-none-match": gzip.headers.etag })).toMatchObject({
      status: 304,
      headers: { vary: "Accept-Encoding" },
    });
  });
});

test("nothing is compressed unless Compress is on, and never an image", async () => {
  const files = { "public/a.txt": "a".repeat(5000), "public/a.png": "a".repeat(5000) };
  const [off, on] = [await serve(files), await serve(files, "Compress Yes")];
  expect((await off.get("/a.txt", { "accept-encoding": "gzip" })).bytes.length).toBe(5000);
  expect((await on.get("/a.png", { "accept-encoding": "gzip" })).bytes.length).toBe(5000);
});

test("an edit shows at once, even with the same size", async () => {
  const site = await serve({ "public/a.txt": "one" });
  const before = await site.get("/a.txt");
  site.write({ "public/a.txt": "two" });
  expect(await site.get("/a.txt", { "if-none-match": before.headers.etag })).toMatchObject({
    status: 200,
    text: "two",
  });
});

test("a file that shrinks while it is sent breaks that response alone", async () => {
  const site = await serve({ "public/big": "", "public/a.txt": "fine" });
  truncateSync(join(site.folder, "public/big"), 200_000_000);
  const response = await new Promise((resolve) => http.get(`${site.url}big`, resolve));
  truncateSync(join(site.folder, "public/big"), 10);
  await expect(buffer(response)).rejects.toThrow("aborted");
  expect(site.errors.join()).toContain("became shorter");
  expect((await site.get("/a.txt")).text).toBe("fine");
});

test.each(["", "CheckType MIMETypeByExtension"])(
  "types come from the config, then the built-in list (%s)",
  async (line) => {
    const main = 'MIMEFile mime.typ\nAddMIMEEntry "b x/entry"\nDefaultMIMEType x/default';
    const types = {
      "f.A": "x/file",
      "f.b": "x/entry",
      "f.css": "x/file",
      "f.png": "image/png",
      "f.constructor": "x/default",
      png: "x/default",
    };
    const files = Object.fromEntries(Object.keys(types).map((name) => [`public/${name}`, ""]));
    const site = await serve({ ...files, "mime.typ": "# comment\nx/file   a b css\n" }, main, `${line}\n${FILES}`);
    for (const [name, type] of Object.entries(types))
      expect((await site.get(`/${name}`)).headers["content-type"]).toBe(type);
  },
);

test("text is called UTF-8 only if it is", async () => {
  const site = await serve({ "public/a.html": "é", "public/b.html": Buffer.of(0xe9) });
  expect((await site.get("/a.html")).headers["content-type"]).toBe("text/html; charset=utf-8");
  expect((await site.get("/b.html")).headers["content-type"]).toBe("text/html");
});

test("PathMapper matches whole segments, in order, and maps to a single file too", async () => {
  const lines = `Mapping PathMapper From=/doc To=manual Action="&dbreplace(response,rfc822,X-Area,doc)"
    Mapping PathMapper From=/robots.txt To=robots
    Mapping PathMapper From=/app/ To=robots
    ${FILES}`;
  const site = await serve({ "manual/a": "manual", "public/docs/a": "public", robots: "robots" }, "", lines);
  expect(await site.get("/doc/a")).toMatchObject({ text: "manual", headers: { "x-area": "doc" } });
  for (const [path, text] of [
    ["/docs/a", "public"],
    ["/robots.txt", "robots"],
    ["/app/", "robots"],
    ["/app/x/y", "robots"],
  ]) {
    expect((await site.get(path)).text).toBe(text);
  }
  expect((await site.get("/robots.txt/x")).status).toBe(404);
});

test("DirectoryIndex adds the slash, and takes the first index file that exists", async () => {
  const files = { "public/a b/index.html": "html", "public/a b/index.xml": "xml", "public/c/home.htm": "htm" };
  const site = await serve(files);
  expect(await site.get("//a%20b?x=1")).toMatchObject({ status: 301, headers: { location: "/a%20b/?x=1" } });
  expect([(await site.get("/a%20b/")).text, (await site.get("/c/")).status]).toEqual(["xml", 404]);
  const other = await serve(files, "", FILES.replace("DirectoryIndex", 'DirectoryIndex IndexFile="none home.htm"'));
  expect((await other.get("/c/")).text).toBe("htm");
});

test("DirectoryIndex notices a folder that takes the place of a file", async () => {
  const site = await serve({ "public/a": "file" });
  expect((await site.get("/a")).text).toBe("file");
  rmSync(join(site.folder, "public/a"));
  site.write({ "public/a/index.html": "index" });
  await expect.poll(async () => (await site.get("/a")).headers.location).toBe("/a/");
});

test("DirectoryListing writes nginx's format, without what cannot be served", async () => {
  const site = await serve(
    { "public/b.txt": "abc", "public/z/a": "", "public/.git": "", "public/x.pi3": "" },
    "",
    `${FILES}\nHandle DirectoryListing`,
  );
  symlinkSync(site.folder, join(site.folder, "public/out"));
  const { text, headers } = await site.get("/");
  expect(headers["content-type"]).toBe("text/xml; charset=utf-8");
  expect(text.replace(/\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ/g, "T")).toBe(
    '<?xml version="1.0"?>\n<list>\n<directory mtime="T">z</directory>\n<file mtime="T" size="3">b.txt</file>\n</list>\n',
  );
});

test("any file name is listed as it is, and can be fetched", async () => {
  const site = await serve({}, "", `${FILES}\nHandle DirectoryListing`);
  const unit = fc.constantFrom(..."a <>&\"'%?#;+\n\ré😀", "%2e", "]]>", "__proto__", "$P");
  let run = 0;
  const check = async (name) => {
    site.write({ [`public/${++run}/${name}`]: name });
    const listing = await parseXml({ bytes: (await site.get(`/${run}/`)).bytes });
    expect(stringValue(listing.root)).toBe(`\n${name}\n`);
    expect((await site.get(`/${run}/${encodeURIComponent(name)}`)).text).toBe(name);
  };
  await fc.assert(fc.asyncProperty(fc.string({ unit, minLength: 1 }), check), { seed: 1, numRuns: 40 });
});
