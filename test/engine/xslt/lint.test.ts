import { describe, expect, test } from "vitest";
import { SourceNames } from "../../../dist/engine/xslt/lint/default-namespace.js";
import { lintStylesheet } from "../../../dist/engine/xslt/lint/index.js";
import { workspace } from "../../support/extensions.js";
import { sheet, values } from "../../support/stylesheets.js";

const NAMESPACES = `version="1.0" xmlns:exsl="http://exslt.org/common" xmlns:str="http://exslt.org/strings"
  xmlns:ms="urn:schemas-microsoft-com:xslt" xmlns:a="urn:atom" extension-element-prefixes="ms"`.replace("\n", "");

/** Each finding as `LINE severity: reason`. The template's body is on line 2. */
function lint(body, top = "", { files = {}, documents = [], isLibrary } = {}) {
  const space = workspace(files);
  const sources = new SourceNames();
  for (const text of documents) sources.add(space.parse(text));
  const text = sheet(`${top}<xsl:template match="/">\n${body}</xsl:template>`, NAMESPACES);
  const findings = lintStylesheet(space.parse(text, "page.xsl").root, space.environment, { sources, isLibrary });
  return findings.map(({ line, severity, reason }) => `${line} ${severity}: ${reason}`);
}

const ROW = '<xsl:template name="row"><xsl:param name="title"/></xsl:template>';
const NAME = '<xsl:param name="name"/>';

test.for([
  [values("$nmae"), NAME, /\$nmae is not declared in select="\$nmae"\. Did you mean "\$name"\?/],
  ['<a href="{$gone}"/>', "", /\$gone is not declared.*Declare it/],
  ['<xsl:for-each select="a"><xsl:sort select="b[$gone]"/></xsl:for-each>', "", /\$gone is not declared/],
  ['<xsl:number count="a[$gone]"/>', "", /\$gone is not declared/],
  [`<xsl:if test="1"><xsl:variable name="v"/></xsl:if>${values("$v")}`, "", /The one on line 2 is visible only after/],
  ['<xsl:variable name="v" select="$v"/>', "", /\$v is not declared/],
  [values("normalise-space()"), "", /unknown function normalise-space\(\).*Did you mean "normalize-space"/],
  [values("str:splt(.)"), "", /Did you mean "str:split"/],
  [values("exsl:nodeset(.)"), "", /Did you mean "exsl:node-set"/],
  [
    '<xsl:apply-templates mode="tocc"/><xsl:apply-templates mode="text"/>',
    '<xsl:template match="a" mode="toc"/>',
    /mode "tocc".*mean "toc"/,
  ],
  [values("ms:node-set(.)"), "", /There is a node-set\(\) in the namespace http:\/\/exslt.org\/common/],
  [values("upper-case(.)"), "", /unknown function upper-case\(\).*--engine saxon/],
  [values("substring()"), "", /substring\(\) takes 2 to 3 arguments, not 0/],
  [values("u:title"), "", /the prefix "u" is not declared/],
  [values("key('by-id', .)"), '<xsl:key name="byId" match="a" use="."/>', /no key named "by-id".*"byId"/],
  [values("format-number(1, '0', 'euro')"), "", /no decimal format named "euro"/],
  ['<xsl:call-template name="rows"/>', ROW, /no template named "rows"\. Did you mean "row"/],
  ['<xsl:call-template name="row"><xsl:with-param name="titel"/></xsl:call-template>', ROW, /"titel".*mean "title"/],
  ['<a xsl:use-attribute-sets="link"/>', "", /no attribute set named "link"/],
  [`<xsl:variable name="v"><a/></xsl:variable>${values("$v/a")}`, "", /Write exsl:node-set\(\$v\)/],
  ["<ms:script/>", "", /unknown extension element ms:script/],
  ['<xsl:value-of select="." disable-output-escape="yes"/>', "", /Did you mean "disable-output-escaping"/],
  [`<xsl:if test="function-available('exsl:node-set')">${values("exsl:nodeset(.)")}</xsl:if>`, "", /exsl:nodeset/],
  [`<xsl:if test="function-available('ms:f')">${values("$gone")}</xsl:if>`, "", /\$gone/],
])("%s gets one warning", ([body, top, reason]) => {
  const findings = lint(body, top);
  expect(findings).toEqual([expect.stringMatching(reason)]);
  expect(findings[0]).toMatch(/^2 warning/);
});

test.for([
  [values("a == 1"), 'Write "=".'],
  [values("a !== 1"), 'Write "!=".'],
  [values("a = '==' &amp;&amp; b"), 'Write "and".'],
  [values("a OR b"), 'Write "or".'],
  [values("a[!b]"), "Write not(...)."],
  [values("position() % 2"), 'Write "mod".'],
  [values("a = ‘b’"), "straight quotes"],
  [values("{$a}"), "leave out the braces"],
  ['<a onclick="f({a: 1})"/>', 'Write "{{" and "}}"'],
  [values("if (a) then 1 else 2"), "--engine saxon"],
  ["<xsl:value-of>text</xsl:value-of>", "--engine saxon"],
])("the error in %s comes with its likely fix", ([body, advice]) => {
  expect(lint(body).filter((finding) => finding.startsWith("2 error"))).toEqual([expect.stringContaining(advice)]);
});

test("errors and warnings are listed together, by line", () => {
  const cycle = '<xsl:variable name="a" select="$b"/><xsl:variable name="b" select="$a"/>';
  expect(lint(`${values("$x")}\n<xsl:valueof/>\n${values("1 +")}\n<xsl:call-template/>`, cycle)).toEqual([
    "1 warning: this variable is defined by itself: $a → $b → $a",
    expect.stringMatching(/^2 warning: the variable \$x/),
    '3 error: xsl:valueof is not part of XSLT 1.0. Did you mean "xsl:value-of"?',
    expect.stringMatching(/^4 error: expected a name/),
    '5 error: xsl:call-template needs the attribute "name"',
  ]);
});

test("names are not reported while an import is missing", () => {
  expect(lint(values("$imported"), '<xsl:import href="gone.xsl"/>')).toEqual([expect.stringMatching(/gone.xsl/)]);
});

test("a value that a library passes in vain is not reported, but its errors are", () => {
  const call = `<xsl:call-template name="row"><xsl:with-param name="extra" select="$gone"/></xsl:call-template>`;
  const files = { "lib.xsl": sheet(`${ROW}<xsl:template match="a">${call}</xsl:template>`) };
  const findings = (isLibrary) => lint("", '<xsl:import href="lib.xsl"/>', { files, isLibrary: () => isLibrary });
  expect(findings(false)).toHaveLength(2);
  expect(findings(true)).toEqual([expect.stringMatching(/\$gone/)]);
});

const FOREIGN = `${values("ms:format-date(.)", "upper-case(.)")}<xsl:next-match/>`;

test.for([
  [`<xsl:if test="function-available('ms:format-date')">${FOREIGN}</xsl:if>`, ""],
  [`<xsl:if test="contains(system-property('xsl:vendor'), 'Microsoft')">${FOREIGN}</xsl:if>`, ""],
  [
    `<xsl:choose><xsl:when test="function-available('exsl:node-set')"/><xsl:otherwise>${FOREIGN}</xsl:otherwise></xsl:choose>`,
    "",
  ],
  [values("function-available('ms:f') and ms:f()"), ""],
  ["<ms:script><xsl:fallback/></ms:script>", ""],
  [
    `<xsl:if test="$has-ms">${values("ms:f()")}</xsl:if>`,
    `<xsl:variable name="has-ms" select="function-available('ms:f')"/>`,
  ],
  [
    `<xsl:if test="element-available('ms:script')"><xsl:call-template name="t"/></xsl:if>`,
    '<xsl:template name="t"><ms:script/></xsl:template>',
  ],
])("what %s guards is no mistake", ([body, top]) => {
  expect(lint(body, top)).toEqual([]);
});

describe("a default namespace", () => {
  const documents = ['<feed xmlns="urn:atom"><title/><entry/></feed>'];
  const rule = (pattern) => `<xsl:template match="${pattern}"/>`;

  test("is named with the prefix to write, for a pattern", () => {
    expect(lint(values("a:feed"), rule("a:feed/entry"), { documents })).toEqual([
      expect.stringMatching(/^1 warning: "entry" has no prefix.*source.xml.*urn:atom.*Write a:entry\.$/),
    ]);
  });

  test("is named for an expression, if the stylesheet never uses it", () => {
    const other = ['<urlset xmlns="urn:map"><url/></urlset>'];
    expect(lint(values("urlset/url"), "", { documents: other })).toEqual([
      expect.stringMatching(/^2 warning: .*Add xmlns:n="urn:map"/),
    ]);
  });

  test.for([
    ["a rule for another format", rule("item/title"), documents],
    ["a rule that has a twin", rule("title") + rule("a:title"), documents],
    ["a stylesheet that strips the namespace", rule("entry") + rule("a:*"), documents],
    ["a name that another document has", rule("entry"), [...documents, "<entry/>"]],
  ])("is not held against %s", ([, top, sources]) => {
    expect(lint("", top, { documents: sources })).toEqual([]);
  });
});
