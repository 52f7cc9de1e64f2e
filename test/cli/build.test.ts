import { readdirSync, readFileSync, rmSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { build as buildCommand } from "../../dist/cli/build.js";
import { runPixsl } from "../support/command.js";
import { configWith, makeFolder, object, writeFiles } from "../support/site.js";
import { busyFor, linked, says, sheet } from "../support/xslt-site.js";

const COPY = sheet('<html><head><title>T</title></head><body><xsl:copy-of select="*/node()"/></body></html>');
const page = (content = "text") => linked("/copy.xsl", `<doc>${content}</doc>`);
const withXslt = (lines, site = "", main = "") =>
  configWith(`${site}\nMapping PathMapper To=public\nHandle Condition="&regexp(*.xml,$f)" Pages\nHandle SendFile`, {
    main,
    more: object("Pages", "XSLTClass", lines),
  });

/** Runs the command in this process, on a folder's site.pi3 or else on its public/. `onLine` sees each line it prints. */
async function buildIn(folder, flags = {}, onLine = () => {}) {
  const site = statSync(join(folder, "site.pi3"), { throwIfNoEntry: false }) ? "site.pi3" : "public";
  const root = join(folder, flags.out ?? "out");
  const printed = { log: "", error: "" };
  const spies = Object.keys(printed).map((stream) =>
    vi.spyOn(console, stream).mockImplementation((line) => {
      printed[stream] += `${line.replaceAll(`${folder}/`, "")}\n`;
      onLine();
    }),
  );
  const status = await buildCommand(join(folder, site), { ...flags, out: root }).finally(() => {
    for (const spy of spies) spy.mockRestore();
  });
  return {
    status,
    stdout: printed.log,
    stderr: printed.error,
    read: (name, encoding = "utf8") => readFileSync(join(root, name), encoding),
    files: () =>
      readdirSync(root, { recursive: true })
        .filter((name) => statSync(join(root, name)).isFile() && name !== ".pixsl-build.json")
        .sort(),
  };
}

const inPublic = (files) => Object.fromEntries(Object.entries(files).map(([name, text]) => [`public/${name}`, text]));
const folderWith = (files, outside = {}) => makeFolder({ ...inPublic({ "copy.xsl": COPY, ...files }), ...outside });
const build = (files, outside, flags) => buildIn(folderWith(files, outside), flags);
const addressesIn = (html) => [...html.matchAll(/(?:href|src|action)="([^"]*)"/g)].map((match) => match[1]);

test("pages become HTML, and everything else is copied", async () => {
  const image = Buffer.alloc(3_000_000, "\x89PNG\0\xff", "latin1");
  const built = await build({
    "index.xml": page(),
    "é a/b c.xml": page(),
    "data.xml": "<not-well-formed",
    "a.png": image,
  });
  expect(built).toMatchObject({ status: 0, stderr: "" });
  expect(built.stdout).toBe(
    "/index.xml -> /index.html\n/é a/b c.xml -> /é a/b c.html\nWrote 2 pages and copied 3 files to out.\n",
  );
  expect(built.files()).toEqual([
    "a.png",
    "copy.xsl",
    "data.xml",
    "index.html",
    "index.xml",
    "pixsl-forward.js",
    "é a/b c.html",
    "é a/b c.xml",
  ]);
  expect(built.read("a.png", null).equals(image)).toBe(true);
  expect(built.read("index.html")).toContain("<body>text</body>");
});

test("links follow their pages, however they are written", async () => {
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
  const built = await build({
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

test("a feed stays XML, with a page beside it that people are led to", async () => {
  const links =
    '<link rel="alternate" href="feed.xml"/><a href="feed.xml"/><a type="application/rss+xml" href="feed.xml"/>';
  const built = await build({ "feed.xml": FEED, "a.xml": page(links) });
  expect(built.read("feed.xml")).toBe(FEED);
  expect(addressesIn(built.read("a.html"))).toEqual(["feed.xml", "feed.html", "feed.xml"]);
  expect(addressesIn(built.read("feed.html"))).toEqual(["feed.xml", "feed.xml", "https://example.org/notes/a.xml"]);
});

test("--url makes full addresses follow too, also in feeds and sitemaps", async () => {
  const sitemap = (name) => `<urlset><url><loc>https://example.org/notes/${name}</loc></url></urlset>`;
  const files = {
    "feed.xml": FEED,
    "map.xml": sitemap("a.xml"),
    "a.xml": linked("/notes/copy.xsl", '<d><a href="/a.xml"/></d>'),
  };
  const built = await build(files, {}, { url: "https://example.org/notes" });
  expect(built.read("map.xml")).toBe(sitemap("a.html"));
  expect(built.read("feed.xml")).toContain("<link>https://example.org/notes/a.html</link>");
  expect(addressesIn(built.read("feed.html"))).toContain("https://example.org/notes/a.html");
  expect(addressesIn(built.read("a.html"))).toEqual(["/a.xml"]);
});

const forwarding = (page, up = "") =>
  `<script xmlns="http://www.w3.org/1999/xhtml" data-pixsl="" src="${up}pixsl-forward.js" data-page="${page}"/>`;

test("a page's XML stays at its address, with one element that leads to the page", async () => {
  const css = '<?xml-stylesheet type="text/css" href="a.css"?>';
  const built = await build({
    "d/a.xml": css + linked("/copy.xsl", "<doc>é</doc><!-- </doc> -->"),
    "empty.xml": linked("/copy.xsl", '<!DOCTYPE n:d [<!ENTITY e "<a/>">]><n:d xmlns:n="urn:n" a=">"/>'),
  });
  expect(built.read("d/a.xml")).toBe(`${css}<doc>é${forwarding("a.html", "../")}</doc><!-- </doc> -->`);
  expect(built.read("empty.xml")).toContain(`a=">">${forwarding("empty.html")}</n:d>`);
});

test("--keep-xml keeps the XML byte for byte, and --forward-feeds lets a feed lead to its page", async () => {
  const built = await build({ "a.xml": page(), "feed.xml": FEED }, {}, { keepXml: true, forwardFeeds: true });
  expect(built.read("a.xml")).toBe(page());
  expect(built.read("feed.xml")).toContain(`${forwarding("feed.html")}</rss>`);
});

test("XML that the server gives to no script is not published, and its address only leads to the page", async () => {
  const files = { "a.xml": page(), "feed.xml": linked("/copy.xsl", '<rss secret=""/>') };
  const built = await build(files, { "site.pi3": withXslt("Audience all") }, { keepXml: true });
  expect(addressesIn(built.read("a.xml"))).toEqual(["a.html"]);
  expect(built.read("a.xml") + built.read("feed.xml")).not.toMatch(/<doc|secret/);
});

test("a result does not take its source's place, unless it is a feed or sitemap", async () => {
  const rules = linked("/copy.xsl", sheet("<ul/>"));
  const built = await build({
    "a.xml": linked("rules.xsl", "<data>1</data>"),
    "rules.xsl": rules,
    "sitemap.xml": linked("map.xsl"),
    "map.xsl": sheet("<urlset/>"),
  });
  expect(built).toMatchObject({ status: 0, stderr: "" });
  expect(built.read("a.xml")).toMatch(/^<data>1<script [^>]*data-page="a.xml.xml"/);
  expect(built.read("a.xml.xml")).toContain("<ul");
  expect(built.read("sitemap.xml")).toContain("<urlset");
  expect(built.read("rules.xsl")).toBe(rules);
  expect(built.files()).toContain("rules.html");
});

test("a stylesheet is published even if the stylesheet that it names is missing", async () => {
  const rules = linked("gone.xsl", sheet("<ul/>"));
  const built = await build({ "rules.xsl": rules });
  expect(built).toMatchObject({ status: 0, stderr: expect.stringContaining("it is copied, but gets no page") });
  expect(built.read("rules.xsl")).toBe(rules);
});

test("a clean address stays, as a folder that holds the page", async () => {
  const files = {
    "d/about.xml": page('<img src="a.png"/>'),
    "d/a.png": "",
    "alone.xml": page(),
    "index.xml": page('<a href="/d/about"/>'),
  };
  const built = await build(files, {}, { cleanUrls: true });
  expect(built).toMatchObject({ status: 0, stderr: "" });
  expect(addressesIn(built.read("index.html"))).toEqual(["/d/about"]);
  expect(addressesIn(built.read("d/about/index.html"))).toEqual(["../about", "a.png"]);
  expect(built.read("alone/index.html")).toBe(built.read("alone.html"));
  expect(built.files().filter((name) => name.startsWith("d/about"))).toEqual([
    "d/about.html",
    "d/about.xml",
    "d/about/index.html",
  ]);
});

test("a site that uses XSLTProcessor gets the script, at an address that holds in any folder", async () => {
  const files = { "app.js": "new XSLTProcessor()", "d/a.xml": page(), "b.xhtml": "<html><head></head></html>" };
  const built = await build(files);
  expect(addressesIn(built.read("d/a.html"))).toEqual(["../pixsl-xslt-processor.js"]);
  expect(addressesIn(built.read("b.xhtml"))).toEqual(["pixsl-xslt-processor.js"]);
  expect(built.read("pixsl-xslt-processor.js")).toContain("transformToFragment");
  expect(built.read("d/a.xml")).toContain("<?xml-stylesheet");
  const without = await build(files, {}, { xsltProcessor: "No" });
  expect(without.files()).not.toContain("pixsl-xslt-processor.js");
});

test("--clean removes what earlier builds wrote and this one does not, and nothing else", async () => {
  const pages = { "stays.xml": page(), "gone/a.xml": page(), "breaks.xml": page(), "edited.txt": "", "linked.txt": "" };
  const folder = folderWith(pages, { "out/CNAME": "mine", "outside.txt": "" });
  await buildIn(folder);
  for (const name of ["public/gone", "public/edited.txt", "public/linked.txt", "out/linked.txt"]) {
    rmSync(join(folder, name), { recursive: true });
  }
  symlinkSync("../outside.txt", join(folder, "out/linked.txt"));
  writeFiles(folder, { "public/breaks.xml": page("<"), "out/edited.txt": "mine now" });
  const plain = await buildIn(folder);
  expect(plain.files()).toContain("gone/a.html");

  const manifest = JSON.parse(plain.read(".pixsl-build.json"));
  writeFiles(folder, {
    "out/.pixsl-build.json": JSON.stringify({ ...manifest, "/../outside.txt": manifest["/linked.txt"] }),
  });
  const built = await buildIn(folder, { clean: true });
  expect(built.stdout).toContain("Removed 2 old files.");
  expect(readdirSync(join(folder, "out")).sort().join(" ")).toBe(
    ".pixsl-build.json CNAME breaks.html breaks.xml copy.xsl edited.txt linked.txt pixsl-forward.js stays.html stays.xml",
  );
  expect(readdirSync(folder)).toContain("outside.txt");
});

test("each result has the name for its type, and no page takes another file's place", async () => {
  const built = await build({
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

test("a page says its own charset", async () => {
  const styled = (encoding) => sheet('<html><p>é<a href="a.xml"/></p></html>', `<xsl:output encoding="${encoding}"/>`);
  const built = await build({
    "a.xml": linked("a.xsl"),
    "a.xsl": styled("ISO-8859-1"),
    "b.xml": linked("b.xsl"),
    "b.xsl": styled("UTF-16"),
  });
  expect(built.read("a.html", "latin1")).toMatch(/^<html><meta charset="iso-8859-1"><p>é<a href="a.html">/);
  expect(built.read("b.html")).toMatch(/^\uFEFF<html><p>é<a href="a.html">/);
});

test("routes and redirects that pages link to are written, and a dead link is named", async () => {
  const lines = `Handle Redirect Condition="&cmp($U,/old)" To="/a.xml"
    Handle SendPi3Expression Condition="&regexp(/books/*,$U)" ContentType=text/html Pi3Expression="book"`;
  const files = { "a.xml": page('<a href="books/7"/><a href="old"/><a href="gone.xml"/>') };
  const built = await build(files, { "site.pi3": withXslt("", lines) });
  expect(addressesIn(built.read("a.html"))).toEqual(["books/7.html", "old.html", "gone.xml"]);
  expect(built.read("books/7.html")).toBe("book");
  expect(built.read("old.html")).toContain('url=/a.html"');
  expect(built).toMatchObject({ status: 0, stderr: "warning: /a.xml: its link to /gone.xml gets 404 Not Found\n" });
});

test("links that never end are a failure", async () => {
  const config = configWith(`Handle SendPi3Expression ContentType=text/html Pi3Expression="<a href=more/>"`);
  const built = await build({}, { "site.pi3": config });
  expect(built).toMatchObject({ status: 1, stderr: expect.stringContaining("more than 20 folders deep") });
});

test("every failure is listed, the rest is written, and what was there stays", async () => {
  const stop = sheet('<html>half<xsl:message terminate="yes">no</xsl:message></html>');
  const built = await build(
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
    "error: /sub/a.xml: out/sub/a.xml",
  ]);
  expect(built.stdout).toContain("; 5 failed.");
  expect(built.files()).toEqual([
    "CNAME",
    "copy.xsl",
    "ok.html",
    "ok.xml",
    "pixsl-forward.js",
    "stop.html",
    "stop.xsl",
    "sub",
  ]);
  expect([built.read("CNAME"), built.read("stop.html")]).toEqual(["mine", "last good"]);
  expect(built.read("ok.html")).toContain("text");
});

test("what a stranger may not see is not published", async () => {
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
  const built = await buildIn(folder);
  expect(built.files().filter((name) => !/^[ab]\.(?:ht|x)ml$/.test(name))).toEqual([
    ".well-known/a.txt",
    "copy.xsl",
    "read.xsl",
    "up.xsl",
  ]);
  for (const name of built.files()) expect(built.read(name)).not.toContain("SECRET");
  expect(built.stderr).toContain("/private/a.txt: left out, because a visitor gets 401 Unauthorized");
});

test("the site's limits hold", async () => {
  const loop = '<xsl:template name="t"><p><xsl:call-template name="t"/></p></xsl:template>';
  const files = {
    "deep.xml": linked("deep.xsl"),
    "deep.xsl": sheet('<xsl:call-template name="t"/>', loop),
    "slow.xml": linked("slow.xsl"),
    "slow.xsl": busyFor("1", "", "34"),
  };
  const { status, stderr } = await build(files, { "site.pi3": withXslt("Timeout 0.2") });
  expect(status).toBe(1);
  expect(stderr).toMatch(/deep.xml: .*MaxDepth.*\n.*slow.xml: .*Timeout/);
});

test("nothing is written through a link that leaves the output, or over the site", async () => {
  const folder = folderWith({ "sub/a.xml": page() }, { "out/keep": "", "elsewhere/keep": "" });
  symlinkSync("../elsewhere", join(folder, "out/sub"));
  expect(await buildIn(folder)).toMatchObject({ status: 1, stderr: expect.stringContaining("outside the folders") });
  expect(readdirSync(join(folder, "elsewhere"))).toEqual(["keep"]);
  for (const out of ["public", "."]) await expect(buildIn(folder, { out })).rejects.toThrow("holds the site itself");
});

test("an output folder inside the site is no part of the next build", async () => {
  const folder = folderWith({ "a.xml": page("one") });
  await buildIn(folder, { out: "public/out" });
  writeFiles(folder, { "public/a.xml": page("two") });
  const built = await buildIn(folder, { out: "public/out" });
  expect(built.files()).toEqual(["a.html", "a.xml", "copy.xsl", "pixsl-forward.js"]);
  expect(built.read("a.html")).toContain("two");
});

test("a build that is stopped says so, and leaves no draft behind", async () => {
  const folder = folderWith({ "a.xml": page(), "b.xml": page() }, { "tmp/keep": "" });
  vi.stubEnv("TMPDIR", join(folder, "tmp"));
  onTestFinished(() => void vi.unstubAllEnvs());
  const known = process.listeners("SIGINT");
  const interrupt = () => process.listeners("SIGINT").find((listener) => !known.includes(listener))?.("SIGINT");
  const built = await buildIn(folder, {}, interrupt);
  expect(built).toMatchObject({ status: 130, stdout: expect.stringContaining("and was stopped") });
  expect(built.files()).toEqual(["a.html"]);
  expect(readdirSync(join(folder, "tmp"))).toEqual(["keep"]);
});

test("the command passes its flags on", () => {
  const folder = folderWith({ "a.xml": page() });
  const { status, stdout } = runPixsl(["build", "public", "--out", "out", "--keep-xml", "--clean"], { cwd: folder });
  expect([status, stdout]).toEqual([
    0,
    "/a.xml -> /a.html\nWrote 1 page and copied 2 files to out.\nRemoved 0 old files.\n",
  ]);
});
