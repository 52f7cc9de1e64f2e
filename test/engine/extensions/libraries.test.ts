import { utimesSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { evaluate, prepare, printing, workspace } from "../../support/extensions.js";

describe("Xalan's library", () => {
  test.each([
    ["xalan:nodeset($f)/a", "[a=1][a=2]"],
    ["xalan:intersection(*, t)", "[t=X][t=Y]"],
    ["xalan:difference(n, n[2])", "[n=3][n=3]"],
    ["xalan:distinct(n)", "[n=3][n=1]"],
    ["concat(xalan:hasSameNodes(n, *[. > 0]), xalan:hasSameNodes(n, *), xalan:has-same-nodes(x, y))", "truefalsetrue"],
    ["xalan:evaluate('sum(n) + $f')", "19"],
    ["xalan:tokenize('a b,c', ',')", "[=a b][=c]"],
    ["xalan:tokenize('a b', '')", "[=a b]"],
  ])("%s is %j", (expression, expected) => {
    expect(evaluate(expression)).toBe(expected);
  });
});

describe("Saxon's functions", () => {
  test.each([
    ["saxon:evaluate('$p1 * $p2 + count(n)', 2, 5)", "13"],
    ["saxon:eval(saxon:expression('$p1 + $f'), 1)", "13"],
    ["saxon:if(n, 'yes', my:missing())", "yes"],
    ["saxon:highest(*)", "[n=3]"],
    ["saxon:lowest(n, saxon:expression('-.'))", "[n=3][n=3]"],
    ["saxon6:lowest(n, saxon6:expression('-.'))", "[n=3]"],
    ["saxon:highest(s)", ""],
    ["concat(saxon:max(*), saxon:min(n), saxon:sum(n, saxon:expression('. * position()')))", "3114"],
    ["concat(saxon:exists(n, saxon:expression('. = 1')), saxon:forAll(n, saxon:expression('. = 1')))", "truefalse"],
    ["saxon:leading(*, saxon:expression('self::n'))", "[n=3][n=1][n=3]"],
    ["saxon:distinct(*, saxon:expression('name()'))", "[n=3][s=a][t=X]"],
    ["saxon:after(n | t, s)", "[t=X][t=Y]"],
    ["saxon:after(t, none)", "[t=X][t=Y]"],
    ["saxon:before(n | t, n)", "[n=3][n=1]"],
    ["saxon:sort(n | t)", "[n=1][n=3][n=3][t=X][t=Y]"],
    ["saxon:sort(t, saxon:expression('@k'))[1]/b", "[b=Y]"],
    ["saxon:sort(t/@k)", "[k=y][k=z]"],
    ["saxon:sort(saxon:range(8, 11), saxon:expression('-.'))", "[=11][=10][=9][=8]"],
    [
      "concat(saxon:path(), ' ', saxon:path(t[2]/@k), ' ', saxon:path(t/b/text()))",
      "/r /r/t[2]/@k /r/t[2]/b[1]/text()[1]",
    ],
    ["saxon:generate-id(s) = generate-id(s)", "true"],
    ["saxon:has-same-nodes(n, n | none)", "true"],
    ["saxon:string-to-base64Binary('Dassel é', 'UTF8')", "RGFzc2VsIMOp"],
    ["saxon:base64Binary-to-string('RGFz c2VsIOk=', 'ISO-8859-1')", "Dassel é"],
    ["saxon:stringToHexBinary('é', 'UTF-16BE')", "00E9"],
    ["saxon:hexBinary-to-string('c3A9', 'UTF-8')", "é"],
    ["saxon:hexBinary-to-octets('00FF')", "[=0][=255]"],
    ["saxon:octets-to-base64Binary(saxon:string-to-utf8('é'))", "w6k="],
    ["saxon:octets-to-hexBinary(saxon:base64Binary-to-octets('w6k='))", "C3A9"],
    ["saxon:decimal-divide(200, 3, 20)", "66.66666666666666666666"],
    [
      "concat(saxon:decimal-divide('-0.1', '.8', 9), ' ', saxon:decimal-divide(100, 1, 2), ' ', saxon:decimal-divide(-1, 3, 0))",
      "-0.125 100 0",
    ],
    ["concat(saxon:valid-character(9), saxon:valid-character(0), saxon:valid-character(55296))", "truefalsefalse"],
    ["saxon:namespace-node('p', 'urn:p')", "[p=urn:p]"],
    ["concat(function-available('saxon:sort'), function-available('saxon:query'))", "truefalse"],
  ])("%s is %j", (expression, expected) => {
    expect(evaluate(expression)).toBe(expected);
  });

  test.each([
    ["saxon:eval('1')", "expected the result of saxon:expression(), not a string"],
    ["saxon:expression('1 +')", "1 +"],
    ["saxon:base64Binary-to-string('abc', 'UTF-8')", "not valid base64"],
    ["saxon:hexBinary-to-string('FF', 'UTF-8')", "not valid UTF-8"],
    ["saxon:string-to-hexBinary('€', 'latin1')", "ISO-8859-1 has no character U+20AC"],
    ["saxon:octets-to-hexBinary(256)", "from 0 to 255"],
    ["saxon:decimal-divide(1, 0, 2)", "division by zero"],
    ["saxon:decimal-divide(1, 3, 1e9)", "from 0 to 10000"],
  ])("%s is refused", (expression, message) => {
    expect(() => evaluate(expression)).toThrow(message);
  });

  test.each([
    ['<a x="1" y="2">t</a>', '<a y="2" x="1">t</a>', "", true],
    ['<a x="1"/>', '<a x="2"/>', "", false],
    ["<a><b>1</b></a>", "<a><b>2</b></a>", "", false],
    ["<a>x<!--c-->y<?p?></a>", "<a>xy</a>", "", true],
    ["<a><!--c--></a>", "<a/>", "C", false],
    ["<a><?p?></a>", "<a/>", "P", false],
    ["<a> <b/></a>", "<a><b/></a>", "", false],
    ["<a> <b/></a>", "<a><b/></a>", "w", true],
    ['<p:a xmlns:p="u"/>', '<q:a xmlns:q="u"/>', "", true],
    ['<p:a xmlns:p="u"/>', '<q:a xmlns:q="u"/>', "F", false],
    ['<a xmlns:p="u"/>', "<a/>", "N", false],
  ])("deep-equal of %s and %s with %j is %s", (a, b, flags, expected) => {
    expect(evaluate(`saxon:deep-equal(*[1], *[2], '', '${flags}')`, { source: `<r>${a}${b}</r>` })).toBe(`${expected}`);
  });

  test("a stored expression keeps the variables of its place, and takes the node of its use", () => {
    const body = `<xsl:variable name="e" select="saxon:expression('. * $f')"/>
      <xsl:for-each select="n"><xsl:value-of select="saxon:eval($e)"/>;</xsl:for-each>`;
    expect(prepare(body)().result.text).toBe("36;12;36;");
  });

  test("they tell where a node came from", () => {
    const space = workspace({ "a.xml": '<r>\n\n<x/><?p href="a&amp;b"?></r>' });
    utimesSync(space.path("a.xml"), 1e9, 1e9);
    const at = (expression) => evaluate(expression, { space, source: space.load("a.xml") });
    expect(at("saxon:line-number(x)")).toBe("3");
    expect(at("saxon:line-number(x/namespace::*)")).toBe("3");
    expect(at("saxon:system-id()")).toBe(space.uri("a.xml"));
    expect(at("saxon:last-modified()")).toBe("2001-09-09T01:46:40Z");
    expect(at("saxon:file-last-modified('a.xml')")).toBe("2001-09-09T01:46:40Z");
    expect(at(`saxon:file-last-modified('${import.meta.url}')`)).toBe("");
    expect(at("count(processing-instruction()[saxon:get-pseudo-attribute('href') = 'a&b'])")).toBe("1");
  });

  test("a discarded document is read anew", () => {
    const space = workspace({ "a.xml": "<a/>" });
    const body = `<xsl:variable name="old" select="saxon:discard-document(document('a.xml'))"/>
      <xsl:value-of select="count($old/a)"/><xsl:value-of select="count($old | document('a.xml'))"/>`;
    expect(prepare(body, { space })().result.text).toBe("12");
  });

  test("a stylesheet is compiled and run within the limits of its caller", () => {
    const inner = (body) => `<xsl:transform version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
      <xsl:param name="k"/><xsl:template match="/" name="top">${body}</xsl:template></xsl:transform>`;
    const space = workspace({
      "sum.xsl": inner('<sum><xsl:value-of select="concat($k, sum(//n))"/></sum>'),
      "loop.xsl": inner('<a><xsl:call-template name="top"/></a>'),
    });
    const run = prepare(printing("saxon:transform(saxon:compile-stylesheet(document($a)), /, t[1]/@k)/*"), { space });
    expect(run({ params: { a: "sum.xsl" } }).result.text).toBe("[sum=z7]");
    expect(() => run({ params: { a: "loop.xsl" }, maxDepth: 50 })).toThrow("MaxDepth");
  });
});
