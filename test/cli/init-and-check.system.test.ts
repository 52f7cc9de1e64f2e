import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runPixsl } from "../support/command.js";
import { startDaemon } from "../support/daemon.js";
import { configWith, makeFolder } from "../support/site.js";

test("init writes a site that checks and serves", async () => {
  const folder = makeFolder();
  expect(runPixsl(["init", "my/site"], { cwd: folder })).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("pixsl serve my/site/site.pi3"),
  });
  expect(runPixsl(["check"], { cwd: join(folder, "my/site") })).toMatchObject({
    status: 0,
    stdout: "Checked the config and 4 files: no faults.\n",
    stderr: "",
  });
  const daemon = await startDaemon(["my/site/site.pi3"], folder);
  expect((await daemon.get("/?name=<Ada>")).text).toContain("Hello, &lt;Ada&gt;.");
  expect(await daemon.get("/site.pi3")).toMatchObject({
    status: 404,
    text: expect.stringContaining("<h1>There is no such page</h1>"),
  });
});

test("init in a project serves none of npm's files, and says that the rest is public", async () => {
  const folder = makeFolder({ "package.json": "{}", "node_modules/a/index.js": "", "notes.txt": "" });
  expect(runPixsl(["init"], { cwd: folder }).stdout).toContain("will be public, notes.txt too");
  const daemon = await startDaemon([], folder);
  for (const path of ["/package.json", "/node_modules/a/index.js"]) expect((await daemon.get(path)).status).toBe(403);
});

test("init overwrites nothing", () => {
  const folder = makeFolder({ "index.xml": "mine" });
  expect(runPixsl(["init"], { cwd: folder }).stdout).toContain("kept  index.xml");
  expect([readFileSync(join(folder, "index.xml"), "utf8"), existsSync(join(folder, "site.pi3"))]).toEqual([
    "mine",
    true,
  ]);
  expect(runPixsl(["init", "index.xml"], { cwd: folder })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("the folder index.xml cannot be made"),
  });
});

const stylesheet = (select) =>
  `<p xsl:version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">\n<xsl:value-of select="${select}"/></p>`;
const using = (href) => `<?xml-stylesheet type="text/xsl" href="${href}"?><a/>`;

test("check names each document of a folder whose stylesheet is missing or broken", () => {
  const folder = makeFolder({
    "good.xml": using("good.xsl"),
    "plain.xml": "<a/>",
    "sub/lost.xml": using("/none.xsl"),
    "sub/broken.xml": using("../broken.xsl"),
    "good.xsl": stylesheet("."),
    "broken.xsl": stylesheet("1 +"),
    ".hidden/lost.xml": using("none.xsl"),
  });
  const { status, stdout, stderr } = runPixsl(["check", "."], { cwd: folder });
  expect([status, stdout]).toEqual([1, "Checked the config and 6 files: 3 faults.\n"]);
  for (const name of ["sub/lost.xml", "none.xsl", "sub/broken.xml", "broken.xsl:2"]) expect(stderr).toContain(name);
});

test("check takes one stylesheet or document", () => {
  const folder = makeFolder({
    "pages/a.xml": using("/style/a.xsl"),
    "style/a.xsl": stylesheet("$gone"),
    "broken.xsl": stylesheet("1 +"),
  });
  const found = {
    status: 0,
    stdout: "Checked the config and 1 file: 1 warning.\n",
    stderr: expect.stringMatching(/a\.xsl:2:15: warning: the variable \$gone/),
  };
  expect(runPixsl(["check", "pages/a.xml"], { cwd: folder })).toMatchObject(found);
  expect(runPixsl(["check", "../style/a.xsl"], { cwd: join(folder, "pages") })).toMatchObject(found);
});

test("check lists a config's faults with its stylesheets', and opens no log", () => {
  const config = configWith("Handle XSLT DefaultStylesheet=broken.xsl\nHandle Nope", {
    main: "ErrorLogFile logs/error.log",
  });
  const folder = makeFolder({ "site.pi3": config, "broken.xsl": stylesheet("1 +") });
  const { status, stderr } = runPixsl(["check", "site.pi3"], { cwd: folder });
  expect(status).toBe(1);
  expect(stderr).toMatch(/broken\.xsl:2:.*site\.pi3:5: there is no object "Nope"/s);
  expect(existsSync(join(folder, "logs"))).toBe(false);
});
