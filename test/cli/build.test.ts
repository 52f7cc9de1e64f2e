import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { MAIN, runPixsl } from "../support/command.js";
import { configWith, makeFolder, object, writeFiles } from "../support/site.js";
import { busyFor, linked, says, sheet } from "../support/xslt-site.js";

const COPY = sheet('<html><head><title>T</title></head><body><xsl:copy-of select="*/node()"/></body></html>');
const page = (content = "text") => linked("/copy.xsl", `<doc>${content}</doc>`);
const withXslt = (lines, site = "", main = "") =>
  configWith(`${site}\nMapping PathMapper To=public\nHandle Condition="&regexp(*.xml,$f)" Pages\nHandle SendFile`, {
    main,
    more: object("Pages", "XSLTClass", lines),
  });

/** Runs the command in a folder, on its site.pi3 or else on its public/. */
function buildIn(folder, args = [], out = "out") {
  const site = statSync(join(folder, "site.pi3"), { throwIfNoEntry: false }) ? "site.pi3" : "public";
  const root = join(folder, out);
  return {
    ...runPixsl(["build", site, "--out", out, ...args], { cwd: folder }),
    folder,
    read: (name, encoding = "utf8") => readFileSync(join(root, name), encoding),
    files: () =>
      readdirSync(root, { recursive: true })
        .filter((name) => statSync(join(root, name)).isFile())
        .sort(),
  };
}

const inPublic = (files) => Object.fromEntries(Object.entries(files).map(([name, text]) => [`public/${name}`, text]));
const folderWith = (files, outside = {}) => makeFolder({ ...inPublic({ "copy.xsl": COPY, ...files }), ...outside });
const build = (files, outside, args) => buildIn(folderWith(files, outside), args);
const addressesIn = (html) => [...html.matchAll(/(?:href|src|action)="([^"]*)"/g)].map((match) => match[1]);

test("pages become HTML, and everything else is copied", () => {
  const image = Buffer.alloc(3_000_000, "\x89PNG\0\xff", "latin1");
  const built = build({ "index.xml": page(), "é a/b c.xml": page(), "data.xml": "<not-well-formed", "a.png": image });
  expect(built).toMatchObject({ status: 0, stderr: "" });
  expect(built.stdout).toBe(
    "/index.xml -> /index.html\n/é a/b c.xml -> /é a/b c.html\nWrote 2 pages and copied 3 files to out.\n",
  );
  expect(built.files()).toEqual(["a.png", "copy.xsl", "data.xml", "index.html", "é a/b c.html"]);
  expect(built.read("a.png", null).equals(image)).toBe(true);
  expect(built.read("index.html")).toContain("<body>text</body>");
});

test("links follow their pages, however they are written", () => {
  const links = {
    "b.xml": "b.html",
    "../d/b.xml?x=a.xml&amp;y#z.xml": "../d/b.html?x=a.xml&amp;y#z.xml",
    "/d/b%2Exml#top": "/d/b.html#top",
    "é.xml": "%C3%A9.html",
    "#b.xml": "#b.xml",
    "?b.xml": "?b.xml",
    "data.xml": "data.xml",
    "/": "/",
    "https://example.org/d/b.xml": "https://example.org/d/b.xml",
    "//example.org/d/b.xml": "//example.org/d/b.xml",
    "mailto:b.xml": "mailto:b.xml",
  };
  const anchors = Object.keys(links).map((href) => `<a href="${href}">b.xml</a>`);
  const plain = (to) => `<BASE HREF=/d/><!-- <a href="b.xml"> --><A Href = '${to}'>caf\xe9</A><img src=${to}>
    <meta http-equiv=Refresh content="5; URL=${to}"><script>go('<a href="b.xml">')</script><noscript><a href=${to}>`;
  const built = build({
    "index.xml": page(),
    "d/a.xml": page(`${anchors.join("")}<iframe src="b.xml"/>`),
    "d/b.xml": page(),
    "d/é.xml": page(),
    "d/data.xml": "<data/>",
    "plain.html": Buffer.from(plain("b.xml"), "latin1"),
  });
  expect(addressesIn(built.read("d/a.html"))).toEqual([...Object.values(links), "b.html"]);
  expect(built.read("d/a.html")).toContain(">b.xml</a>");
  expect(built.read("plain.html", "latin1")).toBe(plain("b.html"));
});

const FEED = linked(
  "/copy.xsl",
  '<rss><link>https://example.org/notes/a.xml</link><a href="feed.xml"/><a href="https://example.org/notes/a.xml"/></rss>',
);

test("a feed stays XML, with a page beside it that people are led to", () => {
  const links =
    '<link rel="alternate" href="feed.xml"/><a href="feed.xml"/><a type="application/rss+xml" href="feed.xml"/>';
  const built = build({ "feed.xml": FEED, "a.xml": page(links) });
  expect(built.read("feed.xml")).toBe(FEED);
  expect(addressesIn(built.read("a.html"))).toEqual(["feed.xml", "feed.html", "feed.xml"]);
  expect(addressesIn(built.read("feed.html"))).toEqual(["feed.xml", "feed.xml", "https://example.org/notes/a.xml"]);
});

test("--url makes full addresses follow too, also in feeds and sitemaps", () => {
  const sitemap = (name) => `<urlset><url><loc>https://example.org/notes/${name}</loc></url></urlset>`;
  const files = {
    "feed.xml": FEED,
    "map.xml": sitemap("a.xml"),
    "a.xml": linked("/notes/copy.xsl", '<d><a href="/a.xml"/></d>'),
  };
  const built = build(files, {}, ["--url", "https://example.org/notes"]);
  expect(built.read("map.xml")).toBe(sitemap("a.html"));
  expect(built.read("feed.xml")).toContain("<link>https://example.org/notes/a.html</link>");
  expect(addressesIn(built.read("feed.html"))).toContain("https://example.org/notes/a.html");
  expect(addressesIn(built.read("a.html"))).toEqual(["/a.xml"]);
});

test("a page's XML is kept only where the server would send it", () => {
  const files = { "a.xml": page() };
  const kept = (config, args) => build(files, config ? { "site.pi3": withXslt(config) } : {}, args).files();
  expect(kept("", ["--keep-xml"])).toContain("a.xml");
  expect(kept("Audience browsers", [])).toContain("a.xml");
  expect(kept("Audience all", ["--keep-xml"])).toEqual(["a.html", "copy.xsl"]);
});

test("each result has the name for its type, and no page takes another file's place", () => {
  const built = build({
    "index.xml": linked("xhtml.xsl"),
    "xhtml.xsl": sheet('<html xmlns="http://www.w3.org/1999/xhtml"><a href="chart.xml"/><a href="a.xml"/></html>'),
    "chart.xml": linked("svg.xsl"),
    "svg.xsl": sheet(
      '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"><a xlink:href="text.xml"/></svg>',
    ),
    "text.xml": linked("text.xsl"),
    "text.xsl": says("plain"),
    "a.xml": page(),
    "A.html": "mine",
  });
  expect(addressesIn(built.read("index.xhtml"))).toEqual(["chart.svg", "a.xml.html"]);
  expect(addressesIn(built.read("chart.svg"))).toEqual(["text.txt"]);
  expect(built.read("index.html")).toContain("url=index.xhtml");
  expect([built.read("text.txt"), built.read("A.html")]).toEqual(["plain", "mine"]);
  expect(built.stderr).toBe("warning: /a.xml: its page is /a.xml.html, because the site has another /a.html\n");
});

test("a page says its own charset", () => {
  const styled = (encoding) => sheet('<html><p>é<a href="a.xml"/></p></html>', `<xsl:output encoding="${encoding}"/>`);
  const built = build({
    "a.xml": linked("a.xsl"),
    "a.xsl": styled("ISO-8859-1"),
    "b.xml": linked("b.xsl"),
    "b.xsl": styled("UTF-16"),
  });
  expect(built.read("a.html", "latin1")).toMatch(/^<html><meta charset="iso-8859-1"><p>é<a href="a.html">/);
  expect(built.read("b.html")).toMatch(/^\uFEFF<html><p>é<a href="a.html">/);
});

test("routes and redirects that pages link to are written, and a dead link is named", () => {
  const lines = `Handle Redirect Condition="&cmp($U,/old)" To="/a.xml"
    Handle SendPi3Expression Condition="&regexp(/books/*,$U)" ContentType=text/html Pi3Expression="book"`;
  const files = { "a.xml": page('<a href="books/7"/><a href="old"/><a href="gone.xml"/>') };
  const built = build(files, { "site.pi3": withXslt("", lines) });
  expect(addressesIn(built.read("a.html"))).toEqual(["books/7.html", "old.html", "gone.xml"]);
  expect(built.read("books/7.html")).toBe("book");
  expect(built.read("old.html")).toContain('url=/a.html"');
  expect(built).toMatchObject({ status: 0, stderr: "warning: /a.xml: its link to /gone.xml gets 404 Not Found\n" });
});

test("links that never end are a failure", () => {
  const config = configWith(`Handle SendPi3Expression ContentType=text/html Pi3Expression="<a href=more/>"`);
  const built = build({}, { "site.pi3": config });
  expect(built).toMatchObject({ status: 1, stderr: expect.stringContaining("more than 20 folders deep") });
});

test("every failure is listed, the rest is written, and what was there stays", () => {
  const stop = sheet('<html>half<xsl:message terminate="yes">no</xsl:message></html>');
  const built = build(
    {
      "bad.xml": page("<"),
      "lost.xml": linked("lost.xsl"),
      "stop.xml": linked("stop.xsl"),
      "stop.xsl": stop,
      "ok.xml": page(),
      "sub/a.xml": page(),
    },
    { "out/CNAME": "mine", "out/stop.html": "last good", "out/ok.html": "old", "out/sub": "a file" },
  );
  expect(built.status).toBe(1);
  expect(built.stderr.match(/^error: .*?: \S+/gm)).toEqual([
    expect.stringMatching(/^error: \/bad.xml: public\/bad.xml:1:\d+:$/),
    "error: /lost.xml: public/lost.xml:1:1:",
    expect.stringMatching(/^error: \/stop.xml: public\/stop.xsl:1:\d+:$/),
    "error: /sub/a.xml: out/sub/a.html",
  ]);
  expect(built.stdout).toContain("; 4 failed.");
  expect(built.files()).toEqual(["CNAME", "copy.xsl", "ok.html", "stop.html", "stop.xsl", "sub"]);
  expect([built.read("CNAME"), built.read("stop.html")]).toEqual(["mine", "last good"]);
  expect(built.read("ok.html")).toContain("text");
});

test("what a stranger may not see is not published", () => {
  const lines = `CheckAuth BasicAuth UserFile=public/users Condition="&regexp(/private/*,$U)"
    CheckAccess RefuseFileByMask Mask=*.bak
    CheckAccess StatusCode StatusCode=403 Condition="&and(&regexp(/local*,$U),&not(&cmp($A,127.0.0.1)))"`;
  const hidden = [".env", ".git/config", "private/a.txt", "a.bak", "local.txt", "other.pi3"];
  const folder = folderWith(
    {
      ...Object.fromEntries(hidden.map((name) => [name, "SECRET"])),
      users: "",
      ".well-known/a.txt": "open",
      "a.xml": linked("read.xsl"),
      "read.xsl": sheet(`<html><a href="link.xml"/><xsl:copy-of select="document('link.xml')"/></html>`),
      "b.xml": linked("up.xsl"),
      "up.xsl": sheet(`<html><xsl:copy-of select="document('../secret.xml')"/></html>`),
    },
    { "site.pi3": withXslt("", lines), "secret.xml": "<s>SECRET</s>" },
  );
  symlinkSync("../secret.xml", join(folder, "public/link.xml"));
  const built = buildIn(folder);
  expect(built.files().filter((name) => !/^[ab]\.html$/.test(name))).toEqual([
    ".well-known/a.txt",
    "copy.xsl",
    "read.xsl",
    "up.xsl",
  ]);
  for (const name of built.files()) expect(built.read(name)).not.toContain("SECRET");
  expect(built.stderr).toContain("/private/a.txt: left out, because a visitor gets 401 Unauthorized");
});

test("the site's limits hold", () => {
  const loop = '<xsl:template name="t"><p><xsl:call-template name="t"/></p></xsl:template>';
  const files = {
    "deep.xml": linked("deep.xsl"),
    "deep.xsl": sheet('<xsl:call-template name="t"/>', loop),
    "slow.xml": linked("slow.xsl"),
    "slow.xsl": busyFor("1", "", "34"),
  };
  const { status, stderr } = build(files, { "site.pi3": withXslt("Timeout 1") });
  expect(status).toBe(1);
  expect(stderr).toMatch(/deep.xml: .*MaxDepth.*\n.*slow.xml: .*Timeout/);
});

test("nothing is written through a link that leaves the output, or over the site", () => {
  const folder = folderWith({ "sub/a.xml": page() }, { "out/keep": "", "elsewhere/keep": "" });
  symlinkSync("../elsewhere", join(folder, "out/sub"));
  expect(buildIn(folder)).toMatchObject({ status: 1, stderr: expect.stringContaining("outside the folders") });
  expect(readdirSync(join(folder, "elsewhere"))).toEqual(["keep"]);
  for (const out of ["public", "."]) expect(buildIn(folder, [], out).stderr).toContain("holds the site itself");
});

test("an output folder inside the site is no part of the next build", () => {
  const folder = folderWith({ "a.xml": page("one") });
  buildIn(folder, [], "public/out");
  writeFiles(folder, { "public/a.xml": page("two") });
  const built = buildIn(folder, [], "public/out");
  expect(built.files()).toEqual(["a.html", "copy.xsl"]);
  expect(built.read("a.html")).toContain("two");
});

test("a build that is stopped leaves only whole files", async () => {
  const files = Object.fromEntries(Array.from({ length: 400 }, (_, n) => [`${n}.xml`, page()]));
  const folder = folderWith(files, { "tmp/keep": "" });
  const env = { ...process.env, TMPDIR: join(folder, "tmp") };
  const child = spawn(process.execPath, [MAIN, "build", "public", "--out", "out"], { cwd: folder, env });
  child.stdout.once("data", () => child.kill("SIGINT"));
  const [code] = await once(child, "close");
  const written = readdirSync(join(folder, "out"));
  // On a fast machine it may finish first.
  expect(code === 130 || written.length === 401).toBe(true);
  for (const name of written)
    expect(readFileSync(join(folder, "out", name), "utf8")).toMatch(/<\/(html|xsl:stylesheet)>\s*$/);
  expect(readdirSync(join(folder, "tmp"))).toEqual(["keep"]);
});
