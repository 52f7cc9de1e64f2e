import { readFileSync, rmSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { mockServer } from "../../support/mock-server.js";
import { busyFor, FORM, linked, says, serveWith, serveXslt, sheet } from "../../support/xslt-site.js";

const recursion = (argument, stop = "true()", start = "'x'") =>
  sheet(
    '<xsl:call-template name="again"/>',
    `<xsl:template name="again"><xsl:param name="v" select="${start}"/>
       <xsl:if test="${stop}"><xsl:call-template name="again"><xsl:with-param name="v" select="${argument}"/></xsl:call-template>.</xsl:if>
     </xsl:template>`,
  );
const including = (href) => `<d><include xmlns="http://www.w3.org/2001/XInclude" href="${href}"/></d>`;

describe("a page that fails costs one 500, with its cause in the log alone", () => {
  test.each([
    ["endless recursion", recursion("1"), "", {}, /MaxDepth.*again|again.*MaxDepth/s],
    ["a string that doubles itself", recursion("concat($v, $v)"), "", {}, /MaxOutputSize/],
    [
      "a tree that doubles itself",
      recursion("1").replace(
        'select="1"/>',
        '><a><xsl:copy-of select="$v"/><xsl:copy-of select="$v"/></a></xsl:with-param>',
      ),
      "MaxOutputSize 1m",
      {},
      /MaxOutputSize/,
    ],
    ["a large result", says("{str:padding(2000)}"), "MaxOutputSize 1k", {}, /MaxOutputSize \(1024 bytes\)/],
    [
      "a large document",
      says("{.}"),
      "MaxDocumentSize 5k",
      { "public/doc.xml": `<d>${" ".repeat(6000)}</d>` },
      /MaxDocumentSize/,
    ],
    ["a malformed document", says("{.}"), "", { "public/doc.xml": "<d>\n<a></d>" }, /doc\.xml:2:\d+/],
    [
      "a large malformed document",
      says("{.}"),
      "",
      { "public/doc.xml": `<d>${" ".repeat(400_000)}\n<a></d>` },
      /doc\.xml:2:\d+/,
    ],
    [
      "an XInclude cycle",
      says("{.}"),
      "Options XInclude",
      { "public/doc.xml": including("b.xml"), "public/b.xml": including("doc.xml") },
      /itself|cycle|loop/,
    ],
    ["an import cycle", sheet("", '<xsl:import href="page.xsl"/>'), "", {}, /itself|cycle|loop/],
    ["xsl:message", sheet('<xsl:message terminate="yes">no such book</xsl:message>'), "", {}, /no such book/],
  ])("%s", async (_, stylesheet, line, files, cause) => {
    const site = await serveXslt(line, {
      "public/page.xsl": stylesheet,
      "public/fine.xml": linked("fine.xsl"),
      "public/fine.xsl": says("fine"),
      ...files,
      "public/doc.xml": linked("page.xsl", files["public/doc.xml"]),
    });
    const failed = await site.get("/doc.xml");
    expect(failed.status).toBe(500);
    expect(failed.text).not.toMatch(/\.xsl|\.xml/);
    await site.logged(cause);
    expect(await site.text("/fine.xml")).toBe("fine");
  });
});

test("MaxDepth is 500 unless it is raised", async () => {
  const deep = recursion("$v + 1", "$v &lt; 2900", "1");
  expect((await (await serveWith(deep)).get("/doc.xml")).status).toBe(500);
  expect((await (await serveWith(deep, "MaxDepth 3000")).get("/doc.xml")).status).toBe(200);
});

test("a result that is too large for the event loop is made on a thread", async () => {
  const site = await serveWith(says("{str:padding(99000)}".repeat(100)));
  expect((await site.text("/doc.xml")).length).toBe(9_900_000);
});

test("a deleted or half-written stylesheet fails only while it is so", async () => {
  const site = await serveXslt("", { "public/doc.xml": linked("a.xsl"), "public/a.xsl": says("one") });
  const status = async () => (await site.get("/doc.xml")).status;
  expect(await status()).toBe(200);
  rmSync(site.path("public/a.xsl"));
  await expect.poll(status).toBe(500);
  await site.logged(/doc\.xml:1:1: the stylesheet .*a\.xsl does not exist/);
  site.write("public/a.xsl", says("two").slice(0, -9));
  expect(await status()).toBe(500);
  site.write("public/a.xsl", says("two"));
  expect(await site.text("/doc.xml")).toBe("two");
});

describe("slow pages", () => {
  /** Runs as long as it is let, unless the parameter `quick` is set. */
  const endless = busyFor("'done'", "", "60 * not($quick)");
  const slowFiles = {
    "public/busy.xml": linked("busy.xsl"),
    "public/busy.xsl": busyFor("'done'"),
    "public/doc.xml": linked("endless.xsl"),
    "public/endless.xsl": endless,
  };
  const serveSlow = (lines) => serveXslt(`QueryVariables *\n${lines}`, slowFiles);

  test("one runs into Timeout while quick ones of the same document are answered", async () => {
    const site = await serveSlow("Timeout 2\nThreads 1");
    let isOver = false;
    const slow = site.get("/doc.xml").finally(() => {
      isOver = true;
    });
    await sleep(200);
    for (let n = 1; n <= 5; n++) expect(await site.text(`/doc.xml?quick=${n}`)).toBe("done");
    expect(isOver).toBe(false);
    expect(await slow).toMatchObject({ status: 503, headers: { "retry-after": "5" } });
    await site.logged(/Timeout \(2 s\); in \S+\.xsl:\d+/);
  });

  test("a full queue answers 503, and a client that leaves frees its place", async () => {
    const site = await serveSlow("Threads 1\nMaxQueue 1\nTimeout 600");
    const departure = new AbortController();
    const waiting = [1, 2, 3].map((id) => fetch(`${site.url}/doc.xml?id=${id}`, { signal: departure.signal }));
    const refused = await Promise.race(waiting);
    expect([refused.status, refused.headers.get("retry-after")]).toEqual([503, "5"]);
    expect(await refused.text()).toContain("MaxQueue");
    departure.abort();
    await Promise.allSettled(waiting);
    await expect.poll(() => site.text("/busy.xml"), { timeout: 20_000 }).toBe("done");
  });

  test("a body that expands waits for a thread before it is decompressed", async () => {
    const site = await serveSlow("Threads 1\nMaxQueue 1\nTimeout 600\nMaxDocumentSize 1M");
    const departure = new AbortController();
    const blockers = [1, 2, 3].map((id) => fetch(`${site.url}/doc.xml?id=${id}`, { signal: departure.signal }));
    await Promise.race(blockers);
    const headers = { "Content-Type": "text/xml", "Content-Encoding": "gzip" };
    const post = async (size) => {
      const body = gzipSync(`<a>${" ".repeat(size)}</a>`);
      return (await site.post("/doc.xml?quick=1", body, headers)).status;
    };
    expect([await post(1000), await post(2e6)]).toEqual([200, 503]);
    departure.abort();
    await Promise.allSettled(blockers);
    await expect.poll(() => post(2e6)).toBe(400);
    expect(await post(5e5)).toBe(200);
  });

  test("a stylesheet that gains a parameter while its page waits does not run without it", async () => {
    const site = await serveSlow('Threads 1\nVariable "v=set"');
    const departure = new AbortController();
    const blocker = fetch(`${site.url}/doc.xml`, { signal: departure.signal }).catch(() => {});
    await sleep(200);
    const waiting = site.text("/busy.xml");
    await sleep(300);
    site.write("public/busy.xsl", says("{$v}", "v"));
    departure.abort();
    await blocker;
    expect(["set", "done"]).toContain(await waiting);
  });

  test("the first of two equal requests may leave", async () => {
    const site = await serveSlow("");
    await sleep(60);
    const first = fetch(`${site.url}/busy.xml`, { signal: AbortSignal.timeout(120) }).catch(() => {});
    await sleep(50);
    expect(await site.text("/busy.xml")).toBe("done");
    await first;
  });

  test("a page that needs more than MaxMemory costs only itself", async () => {
    const site = await serveXslt("MaxMemory 48m\nThreads 1", {
      ...slowFiles,
      "public/big.xml": linked("busy.xsl", `<d>${"<a/>".repeat(2_000_000)}</d>`),
    });
    const [big, busy] = await Promise.all([site.get("/big.xml"), site.get("/busy.xml")]);
    expect([big.status, busy.text]).toEqual([500, "done"]);
    await site.logged(/MaxMemory/);
  });

  const plugin = `import { appendFileSync } from "node:fs";
    const note = (text) => appendFileSync(new URL("calls.txt", import.meta.url), text) ?? "";
    const stall = () => { for (;;); };
    export const extensions = [{ namespace: "urn:test", functions: {
      note: { args: ["string"], returns: "string", call: note },
      stall: { args: [], returns: "string", call: stall },
      exit: { args: [], returns: "string", call: () => process.exit(1) },
      twice: { args: ["number"], returns: "number", pure: true, call: (n) => 2 * n },
    } }];`;
  const withPlugin = { objects: "<Library>\nName Test\nPath ./plugin.mjs\n</Library>" };

  test("side effects and messages happen once, although the work moves", async () => {
    const effects = `<xsl:message>noted</xsl:message><exsl:document href="out/a.txt" method="text">a</exsl:document>
      <redirect:write file="out/log.txt" append="true">line</redirect:write>`;
    const site = await serveWith(busyFor("'done'", effects), "AllowWrite out");
    expect((await site.post("/doc.xml", "a=1", FORM)).text).toBe("done");
    expect(readFileSync(site.path("out/log.txt"), "utf8")).toBe("line");
    expect((await site.logged(/noted/)).match(/noted/g)).toHaveLength(1);

    const calling = await serveWith(
      busyFor("test:twice(21)", `<xsl:value-of select="test:note('call')"/>`),
      "",
      { "plugin.mjs": plugin },
      withPlugin,
    );
    expect(await calling.text("/doc.xml")).toBe("42");
    expect(readFileSync(calling.path("calls.txt"), "utf8")).toBe("call");
  });

  test("a plugin's side effects happen once, although downloads follow them", async () => {
    const other = await mockServer(({ url }, response) => response.end(`<d>${url}</d>`));
    const steps = ["a", "b"].map((name) => `{test:note('${name}')}{document('${other.url}/${name}')}`);
    const site = await serveWith(
      says(steps.join("")),
      `AllowNetwork ${other.url}`,
      { "plugin.mjs": plugin },
      withPlugin,
    );
    expect(await site.text("/doc.xml")).toBe("/a/b");
    expect(readFileSync(site.path("calls.txt"), "utf8")).toBe("ab");
    expect(other.requests).toHaveLength(2);
  });

  test("a thread that waits for a download is free again when its client leaves", async () => {
    const silent = await mockServer(() => {});
    const stylesheet = says(`{test:note('')}{document(/doc[$id]/@href)}ok`, "id");
    const files = { "plugin.mjs": plugin, "public/doc.xml": `<doc href="${silent.url}"/>` };
    const lines = `AllowNetwork ${silent.url}\nQueryVariables id\nThreads 1\nTimeout 600`;
    const site = await serveWith(stylesheet, lines, files, withPlugin);
    const departure = new AbortController();
    fetch(`${site.url}/doc.xml?id=1`, { signal: departure.signal }).catch(() => {});
    await expect.poll(() => silent.requests).toHaveLength(1);
    departure.abort();
    expect(await site.text("/doc.xml")).toBe("ok");
  });

  test("pages that meet a crowd of slow ones are all made", async () => {
    const names = ["a", "b", "c", "d", "e", "f"];
    const files = Object.fromEntries(names.map((name) => [`public/${name}.xml`, `<d>${name}</d>`]));
    const site = await serveWith(busyFor(".", "", "22"), "", files);
    expect(await Promise.all(names.map((name) => site.text(`/${name}.xml`)))).toEqual(names);
  });

  test.each([
    ["stall", 503, 4],
    ["exit", 500, 25],
  ])("a thread whose extension does %s is replaced", async (name, status, timeout) => {
    const stylesheet = sheet(
      `<xsl:if test="$bad"><xsl:value-of select="test:${name}()"/></xsl:if>ok<xsl:value-of select="test:note('')"/>`,
      '<xsl:param name="bad"/>',
    );
    const site = await serveWith(
      stylesheet,
      `QueryVariables bad\nThreads 1\nTimeout ${timeout}`,
      { "plugin.mjs": plugin },
      withPlugin,
    );
    expect((await site.get("/doc.xml?bad=1")).status).toBe(status);
    expect(await site.text("/doc.xml")).toContain("ok");
  });
});
