import { existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { prepare, workspace } from "../../support/extensions.js";
import { thrownBy } from "../../support/faults.js";

function write(body, { files, policy, declarations, ...options } = {}) {
  const space = workspace(files, policy);
  const run = () => prepare(body, { space, declarations })(options);
  return { ...space, run, read: (name, encoding = "utf8") => readFileSync(space.path(`out/${name}`), encoding) };
}

describe("further result documents", () => {
  test.each([
    ["exsl:document", "href"],
    ["xsl:document", "href"],
    ["xt:document", "href"],
    ["saxon6:output", "file"],
    ["redirect:write", "file"],
  ])("%s writes a file", (name, attribute) => {
    const { run, read } = write(
      `<xsl:value-of select="element-available('${name}')"/><${name} ${attribute}="sub/{n}.txt" method="text">é</${name}>`,
    );
    expect(run()).toMatchObject({ result: { text: "true" }, impurity: "other" });
    expect(read("sub/3.txt")).toBe("é");
  });

  test("each has its own output settings, and a nested one starts at the outer one", () => {
    const { run, read } =
      write(`<exsl:document href="a/one.xml" encoding="ISO-8859-1" doctype-system="d.dtd" cdata-section-elements="c">
      <c>é</c><exsl:document href="two 100%#.html"><html><br/></html></exsl:document></exsl:document>`);
    run();
    expect(read("a/one.xml", "latin1")).toBe(
      '<?xml version="1.0" encoding="ISO-8859-1"?>\n<!DOCTYPE c SYSTEM "d.dtd">\n<c><![CDATA[é]]></c>\n',
    );
    expect(read("a/two 100%#.html")).toBe("<html><br></html>\n");
  });

  test("Redirect adds to a file that is open, and replaces one that is not", () => {
    const { run, read } = write(
      `<redirect:open file="a"/><redirect:write select="'a'" file="x">1</redirect:write>
      <redirect:write select="none" file="a">2</redirect:write><redirect:close file="a"/>
      <redirect:write file="b">1</redirect:write><redirect:write file="b">2</redirect:write>
      <redirect:write file="log" append="true">new</redirect:write>`,
      { files: { "out/log": "old " } },
    );
    run();
    expect(["a", "b", "log"].map((name) => read(name))).toEqual(["12", "2", "old new"]);
  });

  test("a transform that fails writes nothing", () => {
    const { run, path } = write('<exsl:document href="a">a</exsl:document><xsl:message terminate="yes"/>');
    expect(run).toThrow();
    expect(existsSync(path("out"))).toBe(false);
  });

  test.each([
    "../x",
    "%2e%2e/x",
    "..%2Fx",
    "..\\x",
    "link/x",
    ".hidden",
    "a%00b",
    "/tmp/pixsl-never",
    "http://127.0.0.1:1/x",
  ])("%s is not written", (a) => {
    const { run, path } = write('<exsl:document href="{$a}">x</exsl:document>', {
      files: { "out/keep": "" },
      params: { a },
    });
    symlinkSync(path("."), path("out/link"));
    expect(thrownBy(run)).toMatchObject({ file: path("page.xsl"), line: 2 });
    expect([readdirSync(path(".")), readdirSync(path("out"))]).toEqual([["out"], ["keep", "link"]]);
  });

  test("nothing is written unless writing is allowed", () => {
    expect(write('<exsl:document href="a"/>', { policy: { writeRoots: undefined } }).run).toThrow("not allowed");
  });

  test("the files of a run count together against MaxOutputSize", () => {
    const { run } = write('<xsl:for-each select="saxon:range(1, 100)"><exsl:document href="{.}"/></xsl:for-each>', {
      maxOutputSize: 100_000,
    });
    expect(thrownBy(run)).toMatchObject({ limit: "MaxOutputSize" });
  });
});
