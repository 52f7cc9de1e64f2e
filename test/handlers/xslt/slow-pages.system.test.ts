import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { mockServer } from "../../support/mock-server.js";
import { busyFor, FORM, linked, says, serveWith, serveXslt, sheet } from "../../support/xslt-site.js";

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

  /** A site whose /held.xml takes the only thread, and keeps it until its fetch is answered. */
  async function serveHeld(lines = "") {
    const fetches = [];
    const gate = await mockServer((_, response) => fetches.push(response));
    const site = await serveXslt(`QueryVariables *\nThreads 1\nAllowNetwork ${gate.url}\n${lines}`, {
      ...slowFiles,
      // Its size sends it to a thread.
      "public/held.xml": linked("held.xsl", `<d>${" ".repeat(300_000)}</d>`),
      "public/held.xsl": says(`{document('${gate.url}')}`),
    });
    const isFetching = (count) => expect.poll(() => fetches, { timeout: 20_000 }).toHaveLength(count);
    return { site, isFetching, answer: () => fetches.at(-1).end("<d>done</d>") };
  }

  test("one runs into Timeout, and the log says where", async () => {
    const site = await serveSlow("Timeout 0.5");
    // The first may run out of time while its thread starts, before any template runs.
    await expect
      .poll(
        async () => {
          expect(await site.get("/doc.xml")).toMatchObject({ status: 503, headers: { "retry-after": "5" } });
          return site.logged(/Timeout/);
        },
        { timeout: 20_000 },
      )
      .toMatch(/Timeout \(0.5 s\); in \S+\.xsl:\d+/);
  });

  test("quick pages are answered while every thread is taken, even those of a slow document", async () => {
    const { site, isFetching, answer } = await serveHeld("MaxQueue 0");
    const held = site.text("/held.xml");
    await isFetching(1);
    expect((await site.get("/doc.xml")).status).toBe(503);
    for (let n = 1; n <= 5; n++) expect(await site.text(`/doc.xml?quick=${n}`)).toBe("done");
    answer();
    expect(await held).toBe("done");
  });

  test("one that waits too long for a fetch on its thread gives 504", async () => {
    const { site } = await serveHeld("Timeout 1");
    await expect.poll(async () => (await site.get("/held.xml")).status, { timeout: 20_000 }).toBe(504);
  });

  test("a full queue answers 503, and a client that leaves frees its place", async () => {
    const site = await serveSlow("Threads 1\nMaxQueue 1\nTimeout 600");
    const client = new AbortController();
    const waiting = [1, 2, 3].map((id) => fetch(`${site.url}/doc.xml?id=${id}`, { signal: client.signal }));
    const refused = await Promise.race(waiting);
    expect([refused.status, refused.headers.get("retry-after")]).toEqual([503, "5"]);
    expect(await refused.text()).toContain("MaxQueue");
    client.abort();
    await Promise.allSettled(waiting);
    await expect.poll(() => site.text("/busy.xml"), { timeout: 20_000 }).toBe("done");
  });

  test("a body that expands to a large one waits for a thread", async () => {
    const site = await serveSlow("Threads 1\nMaxQueue 1\nTimeout 600\nMaxDocumentSize 1M");
    const client = new AbortController();
    const blockers = [1, 2, 3].map((id) => fetch(`${site.url}/doc.xml?id=${id}`, { signal: client.signal }));
    await Promise.race(blockers);
    const headers = { "Content-Type": "text/xml", "Content-Encoding": "gzip" };
    const post = async (size) => {
      const body = gzipSync(`<a>${" ".repeat(size)}</a>`);
      return (await site.post("/doc.xml?quick=1", body, headers)).status;
    };
    expect([await post(1000), await post(5e5), await post(2e6)]).toEqual([200, 503, 400]);
    client.abort();
    await Promise.allSettled(blockers);
    await expect.poll(() => post(5e5)).toBe(200);
  });

  test("a stylesheet that gains a parameter while its page waits does not run without it", async () => {
    const { site, isFetching, answer } = await serveHeld('MaxQueue 1\nVariable "v=set"');
    const held = site.text("/held.xml");
    await isFetching(1);
    // One of the two is refused, so the other is in the queue.
    const pages = [1, 2].map((id) => site.get(`/busy.xml?id=${id}`));
    expect((await Promise.race(pages)).status).toBe(503);
    site.write("public/busy.xsl", says("{$v}", "v"));
    answer();
    await held;
    expect((await Promise.all(pages)).find(({ status }) => status === 200).text).toBe("set");
  });

  test("the first of two equal requests may leave", async () => {
    const { site, isFetching, answer } = await serveHeld();
    const client = new AbortController();
    const first = fetch(`${site.url}/held.xml`, { signal: client.signal }).catch(() => {});
    await isFetching(1);
    const second = site.text("/held.xml");
    // The server takes requests in order, so when this is answered the second has joined the first.
    await site.text("/doc.xml?quick=1");
    client.abort();
    await first;
    await isFetching(2);
    answer();
    expect(await second).toBe("done");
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
    const client = new AbortController();
    fetch(`${site.url}/doc.xml?id=1`, { signal: client.signal }).catch(() => {});
    await expect.poll(() => silent.requests).toHaveLength(1);
    client.abort();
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
