import { describe, expect, test, vi } from "vitest";
import { compileProgram } from "../../../dist/engine/xslt/program.js";
import { LimitError, StylesheetError, TerminationError, TransformError } from "../../../dist/index.js";
import { workspace } from "../../support/extensions.js";
import { errorOf } from "../../support/faults.js";
import { inTemplate, SOURCE, sheet, transformed, transformFiles, values } from "../../support/stylesheets.js";

describe("at load", () => {
  test.for([
    ['<xsl:value-of select="a +"/>', /expected a name, a value or a path but found the end.* in select="a \+"/],
    ["<xsl:value-of/>", /xsl:value-of needs the attribute "select"/],
    ['<xsl:valu-of select="a"/>', /xsl:valu-of is not part of XSLT 1.0/],
    ['<i a="{a"/>', /a "\{" without its partner/],
    ['<xsl:when test="1"/>', /xsl:when belongs in xsl:choose/],
    ['<xsl:element name="1a"/>', /"1a" is not a valid name/],
    ['<xsl:variable name="v" select="1">2</xsl:variable>', /both a select attribute and content/],
    ['<xsl:apply-templates mode="p:m"/>', /the prefix "p" is not declared/],
    [`${"<i>".repeat(300)}${"</i>".repeat(300)}`, /may nest only 200 elements deep/],
  ])("%s is refused, though it is never reached", async ([body, cause]) => {
    const error = await errorOf(transformed(inTemplate(`<xsl:if test="0">\n${body}</xsl:if>`)));
    expect(error).toBeInstanceOf(StylesheetError);
    expect(error.message).toMatch(cause);
    expect(error.line).toBe(2);
  });

  test("every fault of every file is listed, with its place", async () => {
    const error = await errorOf(
      transformFiles({
        "page.xsl": sheet('<xsl:import href="a.xsl"/>\n<xsl:include href="gone.xsl"/>\n<xsl:template match="a/.."/>'),
        "a.xsl": sheet('\n<xsl:template name="t"/>\n <xsl:template name="t"/>'),
      }),
    );
    expect(error.faults.map(({ file, line, reason }) => [file.split("/").pop(), line, reason])).toEqual([
      ["page.xsl", 2, expect.stringMatching(/gone.xsl does not exist/)],
      ["a.xsl", 3, expect.stringMatching(/the name is taken \(.*a.xsl:2:1/)],
      ["page.xsl", 3, expect.stringMatching(/cannot use the parent axis/)],
    ]);
  });

  test("a cycle of imports is refused", async () => {
    const files = { "page.xsl": sheet('<xsl:import href="a.xsl"/>'), "a.xsl": sheet('<xsl:include href="page.xsl"/>') };
    await expect(transformFiles(files)).rejects.toThrow(/a.xsl:1:\d+: the stylesheet imports or includes itself/);
  });

  test("imports that double at each level are refused", async () => {
    const level = (n) => [`${n || "page"}.xsl`, sheet(n < 30 ? `<xsl:import href="${n + 1}.xsl"/>`.repeat(2) : "")];
    const files = Object.fromEntries(Array.from({ length: 31 }, (_, n) => level(n)));
    await expect(transformFiles(files)).rejects.toThrow(/may have 5000 imports and includes/);
  });

  test("the namespace of a draft of XSLT is named", async () => {
    const stylesheet = '<xsl:stylesheet xmlns:xsl="http://www.w3.org/TR/WD-xsl"/>';
    await expect(transformed(stylesheet)).rejects.toThrow(/is in the namespace .*WD-xsl, but XSLT's is/);
  });
});

describe("while running", () => {
  test.for([
    [values("str:splt(.)"), /unknown function str:splt\(\) in select="str:splt\(\.\)"/],
    [values("$nothing"), /the variable \$nothing is not declared/],
    [values("count()"), /count\(\) takes 1 argument, not 0/],
    ['<xsl:variable name="f"><i/></xsl:variable><xsl:for-each select="$f/i"/>', /exsl:node-set\(\) converts it/],
    ['<xsl:call-template name="gone"/>', /there is no template named "gone"/],
    ['<xsl:element name="{a}"/>', /"3" is not a valid name/],
    ['<xsl:for-each-group select="a"/>', /xsl:for-each-group is not part of XSLT 1.0 .*Engine saxon/],
    ['<xsl:for-each select="a"><xsl:apply-imports/></xsl:for-each>', /needs a current template rule/],
  ])("%s fails only if it is reached", async ([body, cause]) => {
    const guarded = (test) =>
      inTemplate(
        `<xsl:if test="${test}">\n${body}</xsl:if>`,
        "",
        'version="1.0" xmlns:str="http://exslt.org/strings" exclude-result-prefixes="str"',
      );
    expect((await transformed(guarded(0))).text).toBe("<o/>");
    const error = await errorOf(transformed(guarded(1)));
    expect(error).toBeInstanceOf(TransformError);
    expect(error.message).toMatch(cause);
    expect(error.line).toBe(2);
  });

  test("syntax of a later version fails only if it is reached", async () => {
    const guarded = (test) =>
      inTemplate(`<xsl:if test="${test}">${values("if (a) then 1 else 2")}</xsl:if>`, "", 'version="2.0"');
    expect((await transformed(guarded(0))).text).toBe("<o/>");
    await expect(transformed(guarded(1))).rejects.toThrow(/Engine saxon/);
  });

  test("an error carries the chain of templates, also from deep calls", async () => {
    const down = `\n<xsl:template name="down"><xsl:param name="n" select="1000"/>
      <xsl:if test="$n = 1"><xsl:message terminate="yes">at the bottom</xsl:message></xsl:if>
      <i><xsl:call-template name="down"><xsl:with-param name="n" select="$n - 1"/></xsl:call-template></i></xsl:template>`;
    const error = await errorOf(transformed(inTemplate('<xsl:call-template name="down"/>', down)));
    expect(error).toBeInstanceOf(TerminationError);
    expect(error).toMatchObject({ line: 3, reason: expect.stringContaining("at the bottom") });
    expect(error.templates).toMatchObject([
      { template: 'name="down"', line: 2, times: 1000 },
      { template: 'match="/*"', times: 1 },
    ]);
  });

  test("a cycle of global variables is spelt out, even if none is used", async () => {
    const stylesheet = inTemplate("", '<xsl:variable name="a" select="$b"/><xsl:variable name="b" select="$a + 1"/>');
    await expect(transformed(stylesheet)).rejects.toThrow("$a → $b → $a");
  });

  test("a global variable that nothing uses still sends its message", async () => {
    const messages = [];
    const stylesheet = inTemplate("", '<xsl:variable name="a"><xsl:message>checked</xsl:message></xsl:variable>');
    await transformed(stylesheet, SOURCE, { onMessage: (message) => messages.push(message) });
    expect(messages).toMatchObject([{ kind: "message", text: "checked", line: 1 }]);
  });

  test("a late attribute and a missing document are warnings, once each", async () => {
    const messages = [];
    const body = `x<xsl:for-each select="a"><xsl:attribute name="late"/>${values("count(document('gone.xml'))")}</xsl:for-each>`;
    const { text } = await transformFiles(
      { "page.xsl": inTemplate(body), "source.xml": SOURCE },
      { onMessage: (message) => messages.push(message) },
    );
    expect(text).toBe("<o>x00</o>");
    expect(messages.map((message) => message.text)).toEqual([
      expect.stringMatching(/already has content/),
      expect.stringMatching(/gone.xml does not exist/),
    ]);
  });
});

describe("limits", () => {
  const calling = (select, before = "", after = "") =>
    inTemplate(
      '<xsl:call-template name="again"/>',
      `<xsl:template name="again"><xsl:param name="p" select="'xy'"/>${before}<xsl:call-template name="again"><xsl:with-param name="p" ${select}</xsl:with-param></xsl:call-template>${after}</xsl:template>`,
    );
  const loops = (count, body) =>
    `${'<xsl:for-each select="//node()">'.repeat(count)}${body}${"</xsl:for-each>".repeat(count)}`;

  test.for([
    ["a call at the end", calling('select="1">'), {}, "MaxDepth"],
    ["a call in the middle", calling('select="1">', "", "x"), {}, "MaxDepth"],
    ["a rule that applies itself", inTemplate('<xsl:apply-templates select="."/>'), { maxDepth: 20 }, "MaxDepth"],
    ["a string that doubles", calling('select="concat($p, $p)">'), {}, "MaxOutputSize"],
    [
      "a tree that doubles",
      calling('><i><xsl:copy-of select="$p"/><xsl:copy-of select="$p"/></i>'),
      { maxOutputSize: 1e6 },
      "MaxOutputSize",
    ],
    ["endless markup", inTemplate(loops(12, "<i/>")), { maxOutputSize: 1e6 }, "MaxOutputSize"],
    [
      "an endless variable",
      inTemplate(`<xsl:variable name="v">${loops(12, "x")}</xsl:variable>${values("$v")}`),
      { maxOutputSize: 1e6 },
      "MaxOutputSize",
    ],
    ["loops that write nothing", inTemplate(loops(14, "")), { timeout: 50 }, "Timeout"],
    [
      "nested predicates",
      inTemplate(
        values(
          `count(${"//*[count(. | ".repeat(16)}.${") = 99]".repeat(16)})`.replaceAll("//*", "ancestor-or-self::*//*"),
        ),
      ),
      { timeout: 50 },
      "Timeout",
    ],
  ])("%s ends in an error that names the limit", async ([, stylesheet, options, limit]) => {
    const error = await errorOf(transformed(stylesheet, SOURCE, options));
    expect(error).toBeInstanceOf(LimitError);
    expect(error).toMatchObject({ limit, line: 1, message: expect.stringContaining(limit) });
  });

  test.for(["/ = 'x'", "count($all | $all)", "$all = 'x'", "../missing", "substring-before($text, 'x')"])(
    "the time is checked while %s is evaluated again and again",
    (expression) => {
      const { parse, environment } = workspace();
      const variables = '<xsl:variable name="all" select="//i"/><xsl:variable name="text" select="string(/)"/>';
      const loop = `<xsl:for-each select="i[position() &lt;= 100]"><xsl:if test="${expression}"/></xsl:for-each>`;
      const program = compileProgram(parse(inTemplate(loop, variables)).root, environment);
      const watchdog = vi.fn();
      program.run(parse(`<r>${`<i>${"-".repeat(40)}</i>`.repeat(5000)}</r>`), environment, { watchdog });
      expect(watchdog.mock.calls.length).toBeGreaterThanOrEqual(99);
    },
  );

  test("the depth can be raised far beyond the stack", async () => {
    const down =
      '<xsl:template name="down"><xsl:param name="n" select="50000"/><xsl:if test="$n"><xsl:call-template name="down"><xsl:with-param name="n" select="$n - 1"/></xsl:call-template>.</xsl:if></xsl:template>';
    const { text } = await transformed(inTemplate('<xsl:call-template name="down"/>', down), SOURCE, {
      maxDepth: 50_000,
    });
    expect(text).toBe(`<o>${".".repeat(50_000)}</o>`);
  });
});

test.for([30, 300])("a template with %i variables and elements recurses as deep as MaxDepth allows", async (count) => {
  const parts = Array.from(
    { length: count },
    (_, index) => `<xsl:variable name="v${index}" select="concat($n, *[${index}])"/><i>${values(`$v${index}`)}</i>`,
  );
  const call = (n) => `<xsl:call-template name="t"><xsl:with-param name="n" select="${n}"/></xsl:call-template>`;
  const page = inTemplate(
    call(450),
    `<xsl:template name="t"><xsl:param name="n"/><xsl:if test="$n">${parts.join("")}${call("$n - 1")}<b/></xsl:if></xsl:template>`,
  );
  expect((await transformed(page)).text.match(/<b\/>/g)).toHaveLength(450);
  expect((await errorOf(transformed(page, SOURCE, { maxDepth: 420 }))).message).toContain("MaxDepth (420)");
});
