import { expect, test } from "vitest";
import { startDaemon, until } from "../support/daemon.js";
import { configWith, makeFolder, startSite } from "../support/site.js";

const STYLE = `<p xsl:version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"><xsl:value-of select="."/></p>`;
const styled = (root) => `<?xml-stylesheet type="text/xsl" href="/a.xsl"?><${root}>text</${root}>`;

test("serves the working directory with the built-in config, and logs each request", async () => {
  const files = {
    "index.xml": styled("a"),
    "feed.rss": styled("rss"),
    "list.opml": styled("opml"),
    "a.xsl": STYLE,
    "a.css": "css",
    "old.pi3": "",
    htpasswd: "",
  };
  const daemon = await startDaemon([], makeFolder(files));
  expect(daemon.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  expect((await daemon.get("/")).text).toContain("<p>text</p>");
  for (const path of ["/feed.rss", "/list.opml"]) {
    expect((await daemon.get(path, { "sec-fetch-dest": "document" })).text).toContain("<p>text</p>");
  }
  for (const name of ["feed.rss", "a.xsl", "a.css"]) expect((await daemon.get(`/${name}`)).text).toBe(files[name]);
  for (const name of ["old.pi3", "htpasswd"]) expect((await daemon.get(`/${name}`)).status).toBe(404);
  await until(() => daemon.output.stdout.includes('"GET /a.css HTTP/1.1" 200 3'));
});

test("--upstream transforms what another server sends", async () => {
  const upstream = await startSite({
    "site.pi3": configWith("Mapping PathMapper To=.\nHandle SendFile"),
    "a.xml": styled("a"),
    "a.xsl": STYLE,
  });
  const daemon = await startDaemon(["--upstream", upstream.url], makeFolder());
  expect((await daemon.get("/a.xml")).text).toContain("<p>text</p>");
});

test("--dev shows the cause", async () => {
  const daemon = await startDaemon([".", "--dev"], makeFolder({ "a.xml": `${styled("a")}\n<`, "a.xsl": STYLE }));
  expect(await daemon.get("/a.xml")).toMatchObject({ status: 500, text: expect.stringContaining("a.xml:2:") });
});
