import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, readlinkSync, statSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startDaemon } from "../../support/daemon.js";
import { configWith, makeFolder, object } from "../../support/site.js";
import { linked, says, serveXslt, sheet } from "../../support/xslt-site.js";

/** Saves the field `file` under the posted `name`, or its own. `fail` ends the transform, and `read` digests the text. */
const SAVE = sheet(
  `<xsl:variable name="file" select="form/field[@name = 'file']"/>
   <upload:save select="$file" href="public/up/{(form/field[@name = 'name'] | $file/@filename)[1]}"/>
   <xsl:if test="form/field/@name = 'fail'"><xsl:message terminate="yes"/></xsl:if>
   <xsl:if test="form/field/@name = 'read'"><xsl:value-of select="secrets:sha256($file)"/></xsl:if>`,
  '<xsl:output method="text"/><xsl:strip-space elements="*"/>',
);
const FILES = { "public/save.xml": linked("save.xsl"), "public/save.xsl": SAVE };

async function siteWith(files = {}, lines = "") {
  const site = await serveXslt(`AllowWrite public/up\n${lines}`, { ...FILES, ...files });
  function upload(content, filename, fields = {}, { path = "/save.xml", headers = {} } = {}) {
    const body = new FormData();
    for (const [name, value] of Object.entries(fields)) body.append(name, value);
    body.append("file", new Blob([content]), filename);
    return fetch(site.url + path, { method: "POST", body, headers });
  }
  return {
    ...site,
    upload,
    saved: () => (existsSync(site.path("public/up")) ? readdirSync(site.path("public/up")) : []),
  };
}

test("an upload is saved byte for byte, and is base64 to a stylesheet that reads it", async () => {
  const copy = sheet('<xsl:copy-of select="/"/>');
  const site = await siteWith({ "copy.xsl": copy }, "Stylesheet copy.xsl Header=Copy\nThen public/save.xsl");
  const direct = await siteWith();
  for (const size of [0, 1000, 1_500_000]) {
    const content = randomBytes(size);
    const digest = createHash("sha256").update(content.toString("base64")).digest("hex");
    // The blank field makes xsl:strip-space copy the tree, as the first of two stages does.
    for (const [server, headers] of [
      [direct, {}],
      [site, { Copy: "1" }],
    ]) {
      expect(await (await server.upload(content, "a é.bin", { read: " " }, { headers })).text()).toBe(digest);
      expect(readFileSync(server.path("public/up/a é.bin")).equals(content)).toBe(true);
      expect(server.saved()).toEqual(["a é.bin"]);
    }
  }
});

test("nothing is saved if the transform or its commit fails, or the post is from another site", async () => {
  const orphan = "sql:query(sql:new('main'), 'INSERT INTO t VALUES (1, 2)')";
  const site = await siteWith(
    {
      "schema.sql":
        "CREATE TABLE IF NOT EXISTS t (id INTEGER PRIMARY KEY, up REFERENCES t DEFERRABLE INITIALLY DEFERRED)",
      "public/commit.xsl": sheet(
        `<upload:save select="form/field" href="public/up/a"/><xsl:value-of select="${orphan}"/>`,
      ),
    },
    "Database main File=main.db Setup=schema.sql",
  );
  expect((await site.upload("x", "a", { fail: "1" })).status).toBe(500);
  expect((await site.upload("x", "a", {}, { path: "/commit.xsl" })).status).toBe(500);
  await site.logged(/cannot commit: FOREIGN KEY/);
  expect((await site.upload("x", "a", {}, { headers: { Origin: "https://other.example" } })).status).toBe(403);
  expect(site.saved()).toEqual([]);
});

test("a visitor's name cannot leave AllowWrite, or name a hidden file or a folder", async () => {
  const site = await siteWith({ "public/up/folder/kept": "" });
  const names = [
    "../x",
    "%2e%2e/x",
    "..%2fx",
    "..\\x",
    "../up2/x",
    ".hidden",
    "a.pi3",
    "",
    "..",
    "folder",
    "a%00b",
    "x".repeat(300),
  ];
  for (const name of names) expect([name, (await site.upload("x", "a", { name })).status]).toEqual([name, 403]);
  expect([site.saved(), existsSync(site.path("public/x"))]).toEqual([["folder"], false]);
});

test("a saved file is never run as a stylesheet or a page, though the site's own files there are", async () => {
  const evil = says("{6 * 7}");
  const site = await siteWith({
    "public/up/own.xml": linked("../ours.xsl"),
    "public/ours.xsl": says("ours"),
    "public/uses.xml": linked("up/evil.xsl"),
    "public/imports.xml": linked("imports.xsl"),
    "public/imports.xsl": sheet("<xsl:apply-imports/>", '<xsl:import href="up/evil.xsl"/>'),
    "public/reads.xml": linked("reads.xsl"),
    "public/reads.xsl": says("{document('up/data.xml')}"),
    "public/secret.txt": "hidden",
  });
  const uploads = {
    "evil.xsl": evil,
    "page.xml": linked("../ours.xsl"),
    "page.png": linked("../ours.xsl"),
    "page.html": "<script>alert(1)</script>",
    "data.xml": '<!DOCTYPE a [<!ENTITY e SYSTEM "../secret.txt">]><a>&e;</a>',
    "odd.xml": '<?xml version="1.0" encoding="nope"?><a',
  };
  for (const [name, content] of Object.entries(uploads)) {
    expect((await site.upload(content, name)).status).toBe(200);
    const { text, headers } = await site.get(`/up/${name}`);
    expect([text, headers["content-security-policy"]]).toEqual([content, expect.stringMatching(/^sandbox/)]);
  }
  expect((await site.upload("", "a", {}, { path: "/up/evil.xsl" })).status).toBe(405);
  for (const path of ["/uses.xml", "/imports.xml"]) expect((await site.get(path)).status).toBe(500);
  await site.logged(/evil\.xsl is a visitor's upload/);
  expect(await site.text("/reads.xml")).not.toContain("hidden");
  expect(await site.text("/up/own.xml")).toBe("ours");
});

test("200 MB add under 64 MB to the process, and a client that leaves leaves nothing behind", async () => {
  const more = object("Pages", "XSLTClass", 'AllowWrite public/up\nMaxBodySize "300 MiB"\nTimeout 100');
  const folder = makeFolder({
    ...FILES,
    "site.pi3": configWith("Mapping PathMapper To=public\nHandle Pages", { more }),
  });
  const { url, child, get } = await startDaemon(["site.pi3"], folder);
  const megabytes = (name) =>
    Number(readFileSync(`/proc/${child.pid}/status`, "utf8").split(`${name}:`)[1].split("kB")[0]) / 1000;
  const openBodies = () =>
    readdirSync(`/proc/${child.pid}/fd`)
      .map((descriptor) => `/proc/${child.pid}/fd/${descriptor}`)
      .filter((link) => existsSync(link) && readlinkSync(link).includes("pixsl-body"));
  async function send(count) {
    const posting = request(`${url}/save.xml`, {
      method: "POST",
      headers: { "Content-Type": "multipart/form-data; boundary=B" },
    });
    posting.on("error", () => {}).write('--B\r\nContent-Disposition: form-data; name="file"; filename="big"\r\n\r\n');
    const megabyte = randomBytes(1e6);
    for (let i = 0; i < count; i++) if (!posting.write(megabyte)) await once(posting, "drain");
    return posting;
  }

  await get("/save.xsl");
  const before = megabytes("VmRSS");
  const [response] = await once((await send(200)).end("\r\n--B--\r\n"), "response");
  expect([response.resume().statusCode, statSync(join(folder, "public/up/big")).size]).toEqual([200, 200e6]);
  expect(megabytes("VmHWM") - before).toBeLessThan(64);

  const unfinished = await send(3);
  await expect
    .poll(() => openBodies().map((link) => readlinkSync(link)))
    .toEqual([expect.stringContaining("(deleted)")]);
  unfinished.destroy();
  await expect.poll(openBodies).toEqual([]);
  expect(readdirSync(join(folder, "public/up"))).toEqual(["big"]);
});
