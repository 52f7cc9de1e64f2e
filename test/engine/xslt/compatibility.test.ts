// The expected texts are what xsltproc 1.1.35 and Chromium 156 give.
import { describe, expect, test } from "vitest";
import { compileProgram } from "../../../dist/engine/xslt/program.js";
import { workspace } from "../../support/extensions.js";
import { SOURCE, sheet, values } from "../../support/stylesheets.js";

function run(compatibility, body, top = "", { source = SOURCE, attributes } = {}) {
  const { parse, environment, messages } = workspace();
  const text = sheet(`<xsl:output method="text"/>${top}<xsl:template match="/">${body}</xsl:template>`, attributes);
  const program = compileProgram(parse(text, "page.xsl").root, environment, { compatibility });
  return { text: program.run(parse(source), environment).result.text, warnings: messages.map((each) => each.text) };
}

const key = (match, name = "k") => `<xsl:key name="${name}" match="${match}" use="a"/>`;
const hello = (params = "") => `<xsl:template name="hello">${params}hello</xsl:template>`;

describe.for([
  ['<xsl:if test="r">open<xsl:else>closed</xsl:else></xsl:if>', "", "open", /xsl:else .*skipped.*xsl:choose/],
  ['<xsl:valueof select="1"/>.', "", ".", /Did you mean "xsl:value-of"\?$/],
  ['<xsl:call-template name="hello"><xsl:param name="p"/></xsl:call-template>', hello(), "hello", /xsl:with-param/],
  ['<xsl:if test="0"><xsl:param name="p"/></xsl:if>.', "", ".", /xsl:param belongs at the start/],
  [".", hello('<xsl:param name="p"/><xsl:param name="p"/>'), ".", /already has a variable/],
  [values("name(key('k', 2))", "name(key('k', 10))"), key("a/.."), "b|r", /cannot use the parent axis/],
  [values("count(key('k', 2))"), key("a/following-sibling::b | r"), "1", /following-sibling/],
  [values("count(key('1', 3))"), key("r", "1"), "1", /not a valid name/],
  [values("count(key('k', 3))"), key("u:r"), "0", /"u" is not declared/],
  ['<xsl:apply-templates select="r/a"/>', '<xsl:template match="a||b"/>', "310", /matches nothing/],
  ['<xsl:element name="a{}">.</xsl:element>', "", ".", /no expression between/],
  ['<xsl:value-of xsl:select="1"/>', "", "1", /should have no prefix/],
  ['<xsl:processing-instruction name="php echo"/>.', "", ".", /cannot hold a space/],
  [".", '<f:function name="g" xmlns:f="http://exslt.org/functions"/>', ".", /needs a name with a prefix/],
  [values("r/a |"), "", "3", /last "\|" is ignored/],
])("%s %s", ([body, top, text, warning]) => {
  test("runs with a warning, as in libxslt", () => {
    expect(run("xsltproc", body, top)).toEqual({ text, warnings: [expect.stringMatching(warning)] });
  });

  test("is refused by default", () => {
    expect(() => run(undefined, body, top)).toThrow(/page\.xsl:1:/);
  });
});

test.for([
  [values("1000000 * 1000000", "1 div 10000000", "8.7"), "", SOURCE, "1e+12|1e-07|8.699999999999999"],
  [values("1000000000.5", "0.1 + 0.2", "format-number(-1, '0;0')"), "", SOURCE, "1.0000000005e+09|0.3|1"],
  [values("format-number(2.675, '0.00')", "format-number(6.785, '0.00')"), "", SOURCE, "2.67|6.78"],
  [values("5.8245 div 7", "r div 7"), "", "<r> -5.8245</r>", "0.832071428571429|-0.832071428571429"],
  [values("count(r/@x/following::*)"), "", SOURCE, "0"],
  [values("element-available('xsl:when')"), "", SOURCE, "true"],
  [values("count(*/*/namespace::*)"), "", '<r xmlns="urn:r"><i xmlns=""/></r>', "2"],
  [values("count(r/node())"), '<xsl:strip-space elements="*"/>', '<r xml:space="preserve"> <i/> </r>', "1"],
  [values("$p"), '<xsl:param name="p" select="1"/><xsl:param name="p" select="2"/>', SOURCE, "2"],
])("%s %s gives Chromium's result only where that is asked for", ([body, top, source, text]) => {
  expect(run("browser", body, top, { source }).text).toBe(text);
  expect(run(undefined, body, top, { source }).text).not.toBe(text);
});

describe("XSLT 2.0", () => {
  const unreached = (body) => `<xsl:if test="0">${body}</xsl:if>`;
  const warningsOf = (body, top = "", more = "") =>
    run(undefined, body, top, { attributes: `version="2.0" xmlns:xs="http://www.w3.org/2001/XMLSchema" ${more}` })
      .warnings;

  test.for([
    ['<xsl:value-of select="a" separator=","/>', "", "", "separator"],
    ['<i><xsl:attribute name="a" select="1"/></i>', "", "", "select"],
    ["", "", 'xpath-default-namespace="urn:a"', "xpath-default-namespace"],
    ['<i xsl:expand-text="yes"/>', "", "", "expand-text"],
    ['<xsl:variable name="v" as="element()"><i/></xsl:variable>', "", "", '"as"'],
    ['<xsl:apply-templates><xsl:with-param name="p" tunnel="yes"/></xsl:apply-templates>', "", "", "tunnel"],
    ["", '<xsl:template match="a" mode="#all"/>', "", "#all"],
    ["", '<xsl:function name="xs:f"/>', "", "xsl:function"],
    ["", '<xsl:output name="other"/>', "", '"name"'],
    [unreached("<xsl:for-each-group/>"), "", "", "xsl:for-each-group"],
    [unreached(values("a eq b")), "", "", "a eq b"],
    [unreached(values("replace(., 'a', 'b')")), "", "", "replace"],
    [unreached(values("xs:date(.)")), "", "", "xs:date"],
  ])("%s%s%s gets a warning at load that names the engine", ([body, top, more, word]) => {
    const warnings = warningsOf(body, top, more);
    expect(warnings).toEqual([expect.stringContaining("--engine saxon")]);
    expect(warnings[0]).toContain(word);
  });

  test("a stylesheet that only says 2.0 gets none", () => {
    expect(warningsOf(`<xsl:variable name="v" as="xs:integer" select="1"/>${values("$v")}`)).toEqual([]);
  });

  test("a function's error names the engine too", () => {
    expect(() => run(undefined, values("upper-case(.)"))).toThrow(/unknown function upper-case\(\).*Engine saxon/);
  });
});
