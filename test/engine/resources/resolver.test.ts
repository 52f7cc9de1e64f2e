import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { Dependencies } from "../../../dist/engine/resources/dependencies.js";
import { DownloadCache } from "../../../dist/engine/resources/network/download-cache.js";
import { Downloads } from "../../../dist/engine/resources/network/downloads.js";
import { settle, whenDownloaded } from "../../../dist/engine/resources/network/settle.js";
import { Resolver } from "../../../dist/engine/resources/resolver.js";
import { mockServer } from "../../support/mock-server.js";
import { untilSettled } from "../../support/settled.js";
import { makeFolder, writeFiles } from "../../support/site.js";

const textOf = ({ bytes }) => Buffer.from(bytes).toString();

test("a reference that was resolved before follows its new base", () => {
  const resolver = new Resolver({ roots: [] });
  const bases = ["file:///a/page.xsl", "file:///b/page.xsl", "file:///a/page.xsl"];
  expect(bases.map((base) => resolver.resolve("menu.xml", base))).toEqual(
    ["a", "b", "a"].map((folder) => `file:///${folder}/menu.xml`),
  );
});

function folderWith(files) {
  const folder = makeFolder(files);
  return { folder, path: (name) => join(folder, name), uri: (name) => pathToFileURL(join(folder, name)).href };
}

describe("files", () => {
  test("a root may itself be a link or a dotted folder", () => {
    const { path, uri } = folderWith({ ".real/a": "text" });
    symlinkSync(".real", path("link"));
    expect(textOf(new Resolver({ roots: [path("link")], hideDotfiles: true }).read(uri("link/a"), "document"))).toBe(
      "text",
    );
  });

  test("a refusal does not tell whether the file exists", () => {
    const { path, uri } = folderWith({ "in/a": "", "out/a": "" });
    const resolver = new Resolver({ roots: [path("in")] });
    for (const name of ["out/a", "out/b"])
      expect(() => resolver.read(uri(name), "document")).toThrow(/is outside the folders/);
    expect(() => resolver.read(uri("in/b"), "document")).toThrow(/does not exist/);
  });

  test("a folder or a named pipe is no file, and stops nothing", () => {
    const { folder, path, uri } = folderWith({ "folder/a": "" });
    execFileSync("mkfifo", [path("pipe")]);
    for (const name of ["folder", "pipe"])
      expect(() => new Resolver({ roots: [folder] }).read(uri(name), "document")).toThrow(/is not a file/);
  });

  test("only the start of a file over the limit can be read", () => {
    const { folder, uri } = folderWith({ a: "0123456789" });
    const resolver = new Resolver({ roots: [folder], maxSize: 5 });
    expect(() => resolver.read(uri("a"), "source")).toThrow(/MaxDocumentSize \(5 bytes\)/);
    expect(textOf({ bytes: resolver.readStart(uri("a"), "source", 3) })).toBe("012");
  });

  test("a write replaces or appends, leaves no draft, and follows no link out", () => {
    const { path, uri } = folderWith({ "out/a": "old", "kept/a": "kept" });
    symlinkSync("../kept", path("out/link"));
    const resolver = new Resolver({ roots: [], writeRoots: [path("out")] });
    resolver.write(uri("out/a"), Buffer.from("new"));
    resolver.write(uri("out/a"), Buffer.from("er"), { append: true });
    expect(() => resolver.write(uri("out/link/a"), Buffer.from("x"))).toThrow(/outside/);
    expect(["out/a", "kept/a"].map((name) => readFileSync(path(name), "utf8"))).toEqual(["newer", "kept"]);
    expect(readdirSync(path("out"))).toEqual(["a", "link"]);
  });

  test("what was read holds only while it is the same, and may still be read", async () => {
    const { folder, uri } = folderWith({ a: "1" });
    await untilSettled(`${folder}/a`);
    const reader = new Resolver({ roots: [folder] });
    reader.read(uri("a"), "document");
    const holds = (roots) => new Resolver({ roots }).reuse(new Dependencies(reader.record));
    expect([holds([folder]), holds([])]).toEqual([true, false]);
    writeFiles(folder, { a: "2" });
    expect(holds([folder])).toBe(false);
  });
});

describe("downloads", () => {
  const download = (url, policy = {}, network = undefined) => {
    const resolver = new Resolver({ roots: [], origins: [new URL(url).origin], ...policy }, network);
    return whenDownloaded(() => resolver.read(url, "document"));
  };

  test("follow redirects, decompress, and keep the charset", async () => {
    const { url } = await mockServer((request, response) =>
      request.url === "/new"
        ? response
            .writeHead(200, { "Content-Type": "text/xml; charset=koi8-r", "Content-Encoding": "gzip" })
            .end(gzipSync("text"))
        : response.writeHead(301, { Location: request.url === "/loop" ? "loop" : "new" }).end(),
    );
    expect(await download(`${url}/old`)).toMatchObject({
      uri: `${url}/new`,
      charset: "koi8-r",
      bytes: Buffer.from("text"),
    });
    await expect(download(`${url}/loop`)).rejects.toThrow(/redirects more than 5 times/);
    await expect(download(`${url}/new`, { maxSize: 3 })).rejects.toThrow(/MaxDocumentSize/);
  });

  test.each([
    ["max-age=60", 1],
    ["no-cache", 2],
    ["no-store, max-age=60", 2],
  ])("with Cache-Control %s, two reads ask %d times", async (cacheControl, times) => {
    const { url, requests } = await mockServer((_request, response) =>
      response.writeHead(200, { "Cache-Control": cacheControl }).end("text"),
    );
    const cache = new DownloadCache(100_000);
    for (let i = 0; i < 2; i++) await download(url, {}, new Downloads({ cache }));
    expect(requests).toHaveLength(times);
  });

  test("start the work again without repeating its messages", async () => {
    const { url } = await mockServer((request, response) => response.end(request.url));
    const messages = [];
    const environment = {
      resolver: new Resolver({ roots: [], origins: [url] }),
      onMessage: ({ text }) => messages.push(text),
    };
    await settle(environment, ({ resolver, onMessage }) => {
      for (const path of ["/a", "/a", "/b"])
        onMessage({ kind: "message", text: textOf(resolver.read(url + path, "document")) });
    });
    expect(messages).toEqual(["/a", "/a", "/b"]);
  });
});
