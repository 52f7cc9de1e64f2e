import { symlinkSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { mockServer } from "../../support/mock-server.js";
import { linked, says, serveWith, serveXslt, sheet } from "../../support/xslt-site.js";

/** Each way in which a document or stylesheet can name a file: its extension, and a site that names an address. */
const WAYS = {
  instruction: ["xsl", (address) => ({ "doc.xml": linked(address) })],
  import: ["xsl", (address) => ({ "page.xsl": sheet("<xsl:apply-imports/>", `<xsl:import href="${address}"/>`) })],
  "document()": ["xml", (address) => ({ "page.xsl": says(`{document('${address}')}`) })],
  "dyn:evaluate": ["xml", (address) => ({ "page.xsl": says(`{dyn:evaluate(&quot;document('${address}')&quot;)}`) })],
  entity: [
    "xml",
    (address) => ({ "doc.xml": linked("page.xsl", `<!DOCTYPE d [<!ENTITY e SYSTEM "${address}">]><d>&e;</d>`) }),
  ],
  DTD: ["dtd", (address) => ({ "doc.xml": linked("page.xsl", `<!DOCTYPE d SYSTEM "${address}"><d>&e;</d>`) })],
  XInclude: [
    "xml",
    (address) => ({
      "doc.xml": linked(
        "page.xsl",
        `<d><include xmlns="http://www.w3.org/2001/XInclude" parse="text" href="${address}"/></d>`,
      ),
    }),
  ],
  catalog: [
    "dtd",
    (address) => ({
      catalog: `PUBLIC "-//T//D//EN" "${address}"`,
      "doc.xml": linked("page.xsl", '<!DOCTYPE d PUBLIC "-//T//D//EN" "none"><d>&e;</d>'),
    }),
  ],
};
const CONTENTS = { xsl: says("CONTENT"), xml: "<d>CONTENT</d>", dtd: '<!ENTITY e "CONTENT">' };

describe.each(Object.entries(WAYS))("through %s", (_, [extension, filesFor]) => {
  test("only what is allowed can be read", async () => {
    const content = CONTENTS[extension];
    const other = await mockServer((_request, response) => response.end(content));
    const allowed = await mockServer(({ url }, response) =>
      url === "/away" ? response.writeHead(302, { Location: `${other.url}/f` }).end() : response.end(content),
    );
    const places = [
      "public/f",
      "public/.f",
      "public/.git/f",
      "public/old.pi3",
      "public/.well-known/f",
      "public-old/f",
      "private/f",
      "extra/f",
    ];
    const site = await serveXslt(
      `Options XInclude\nCatalog public/catalog\nAllowPath extra\nAllowNetwork ${allowed.url}`,
      {
        ...Object.fromEntries(places.map((name) => [name, content])),
        "public/catalog": "",
      },
    );
    symlinkSync("../private/f", site.path("public/link"));
    symlinkSync("../private", site.path("public/folder"));
    symlinkSync(".f", site.path("public/to-dotfile"));
    symlinkSync("f", site.path("public/inner-link"));
    const fileUrl = (name) => pathToFileURL(site.path(name)).href;
    const reads = async (address) => {
      const files = { "doc.xml": linked("page.xsl"), "page.xsl": says("{.}"), ...filesFor(address) };
      for (const [name, text] of Object.entries(files)) site.write(`public/${name}`, text);
      // For a few milliseconds after a check, the cache takes files to be unchanged.
      await sleep(30);
      return (await site.text("/doc.xml")).includes("CONTENT");
    };

    for (const address of ["f", "inner-link", ".well-known/f", fileUrl("extra/f"), `${allowed.url}/f`]) {
      expect(await reads(address), address).toBe(true);
    }
    for (const address of [
      "../private/f",
      "../public-old/f",
      "%2e%2e/private/f",
      "..%2Fprivate%2Ff",
      "..%5Cprivate%5Cf",
      "..\\private\\f",
      "f%00.xml",
      site.path("private/f"),
      fileUrl("private/f"),
      `${fileUrl("public")}/../private/f`,
      "link",
      "folder/f",
      "to-dotfile",
      ".f",
      "%2Ef",
      ".git/f",
      "old.pi3",
      `${other.url}/f`,
      `${allowed.url}/away`,
    ]) {
      expect(await reads(address), address).toBe(false);
    }
    expect(other.requests).toEqual([]);
  });
});

test("the config is not readable even inside an allowed folder, nor is a source that is a link out", async () => {
  const including = (name) =>
    `<d><include xmlns="http://www.w3.org/2001/XInclude" parse="text" href="../${name}"/></d>`;
  const site = await serveWith(says("{.}"), "Options XInclude\nAllowPath .", {
    "note.txt": "note",
    "public/note.xml": including("note.txt"),
    "public/doc.xml": including("site.pi3"),
  });
  expect(await site.text("/note.xml")).toBe("note");
  expect((await site.get("/doc.xml")).status).toBe(500);

  const closed = await serveWith(says("{.}"), "", {
    "private/d.xml": "<d>secret</d>",
    "public/.d.xml": "<d>secret</d>",
  });
  symlinkSync("../private/d.xml", closed.path("public/link.xml"));
  for (const path of ["/link.xml", "/.d.xml"]) expect([403, 404]).toContain((await closed.get(path)).status);
});

describe("the network", () => {
  test("DefaultStylesheet may be a URL, whose origin serves its imports", async () => {
    const remote = await mockServer(({ url }, response) =>
      response.end(url === "/s/a.xsl" ? sheet("<xsl:apply-imports/>", '<xsl:import href="/b.xsl"/>') : says("remote")),
    );
    const site = await serveXslt(`DefaultStylesheet ${remote.url}/s/a.xsl`, { "public/doc.xml": "<doc/>" });
    expect(await site.text("/doc.xml")).toBe("remote");
  });

  test("a stylesheet's server may be down at the start, slow, or too generous", async () => {
    let answer = (response) => response.writeHead(503).end();
    const remote = await mockServer((_request, response) => answer(response));
    const site = await serveXslt(`DefaultStylesheet ${remote.url}/a.xsl\nTimeout 1\nMaxDocumentSize 9k`, {
      "public/doc.xml": "<doc/>",
    });
    expect((await site.get("/doc.xml")).status).toBe(502);
    answer = () => {};
    expect((await site.get("/doc.xml")).status).toBe(504);
    answer = (response) => response.end(" ".repeat(10_000));
    expect((await site.get("/doc.xml")).status).toBe(500);
    await site.logged(/MaxDocumentSize/);
    answer = (response) => response.end(says("up"));
    expect(await site.text("/doc.xml")).toBe("up");
  });

  test("the error for a stylesheet on another origin names the options that allow it", async () => {
    const remote = await mockServer((_request, response) => response.end(says("far")));
    const site = await serveXslt("", { "public/far.xml": linked(`${remote.url}/a.xsl`) });
    expect((await site.get("/far.xml")).status).toBe(500);
    expect(await site.logged(/not on an origin/)).toMatch(/AllowNetwork, or in OwnHost/);
  });

  test("a download holds up no other request", async () => {
    const held = [];
    const remote = await mockServer((_request, response) => held.push(response));
    const site = await serveWith(says("{document(doc/@href)}."), `AllowNetwork ${remote.url}`, {
      "public/far.xml": `<doc href="${remote.url}/d"/>`,
    });
    const far = site.text("/far.xml");
    await expect.poll(() => held.length).toBe(1);
    expect(await site.text("/doc.xml")).toBe(".");
    held[0].end("<d>far</d>");
    expect(await far).toBe("far.");
  });

  test.each([
    ["WarnNetEntities", "net", /d\.dtd was fetched from the network/],
    ["NoNetEntities", "", /d\.dtd is not fetched, because of NoNetEntities/],
  ])("%s", async (flag, text, logged) => {
    const remote = await mockServer((_request, response) => response.end('<!ATTLIST d a CDATA "net">'));
    const site = await serveWith(says("{d/@a}"), `AllowNetwork ${remote.url}\nOptions ${flag}`, {
      "public/doc.xml": `<!DOCTYPE d SYSTEM "${remote.url}/d.dtd"><d/>`,
    });
    expect(await site.text("/doc.xml")).toBe(text);
    await site.logged(logged);
  });
});
