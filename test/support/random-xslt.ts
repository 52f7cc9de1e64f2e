import fc from "fast-check";
import { expressions, NO_ATTRIBUTES, some, spell } from "./random-xpath.js";

// A generator of stylesheets that always end, and that stay clear of where libxslt is known to differ.

const pick = (...choices) => fc.constantFrom(...choices);
const often = (weight, arbitrary) => ({ weight, arbitrary });
const quoted = (arbitrary) => arbitrary.map((text) => text.replaceAll("<", "&lt;"));

const xpath = expressions({
  nodes: ["current()", "$nodes", "$global", "key('k', '1')", "key('k', @i)", "key('names', name())"],
  number: ["$number"],
  string: ["string($p)", "string($fragment)", "generate-id(*) = generate-id(a)"].map((text) => `string(${text})`),
  boolean: ["($p = 1)", "($p = *)", "($fragment = '1')"],
});
const ANY = quoted(xpath(2).any);
const NODES = quoted(spell`(${xpath(2).nodes})${pick(NO_ATTRIBUTES)}`);
const DOWNWARDS = quoted(fc.oneof(pick("node()", "*", "a", "b | c", "*/*", "*[1]"), spell`*[${expressions()(1).any}]`));

const PATTERN_STEP = spell`${pick("a", "b", "c", "*")}${pick("", "", "", "[1]", "[2]", "[last()]", "[@i]", "[@i = 1]", "[b]", "[position() mod 2 = 0]", "[@i][1]")}`;
const PATTERN = fc.oneof(
  often(3, PATTERN_STEP),
  spell`${pick("", "/", "//")}${PATTERN_STEP}/${PATTERN_STEP}`,
  spell`${pick("a", "b/c", "/*", "a//*")}//${pick("a", "b", "*[@i]")}`,
  pick("text()", "comment()", "processing-instruction('p')", "a/text()", "a | b/c"),
);

const SORT = spell`<xsl:sort select="${pick(".", "@i", "name()", "count(*)")}" ${pick("", 'data-type="number"')} ${pick("", 'order="descending"')}/>`;
const NUMBER = spell`<xsl:number level="${pick("single", "multiple", "any")}" ${pick("", 'count="a"', 'count="a|b"', 'count="*[@i]"')} ${pick("", "", 'from="c"')} format="${pick("1", "a.", "(I-1)", "01")}"/>;`;
const TAG = pick("p", "div", "ul", "li", "b", "x", "td");

function instructions(depth, calls) {
  const leaf = fc.oneof(
    pick("t", "&amp;é", "<br/>", "<xsl:comment>c</xsl:comment>"),
    often(3, spell`<xsl:value-of select="${ANY}"/>`),
    spell`<xsl:copy-of select="${NODES}"/>`,
    NUMBER,
    ...calls,
  );
  if (depth === 0) return some(leaf, 2);
  const body = instructions(depth - 1, calls);
  const attribute = spell`<xsl:attribute name="${pick("i", "k")}"><xsl:value-of select="${ANY}"/></xsl:attribute>`;
  const literal = fc.tuple(TAG, pick("", ' i="&quot;\'"', ' k="{name()}" i="1"'), some(attribute, 2), body);
  return some(
    fc.oneof(
      often(2, leaf),
      often(
        2,
        literal.map(([name, own, added, inside]) => `<${name}${own}>${added}${inside}</${name}>`),
      ),
      spell`<xsl:if test="${ANY}">${body}</xsl:if>`,
      spell`<xsl:choose>${some(spell`<xsl:when test="${ANY}">${body}</xsl:when>`, 3, "", 1)}<xsl:otherwise>${body}</xsl:otherwise></xsl:choose>`,
      spell`<xsl:for-each select="${NODES}">${some(SORT, 2)}${instructions(depth - 1, [])}</xsl:for-each>`,
      spell`<xsl:copy>${body}</xsl:copy>`,
      spell`<xsl:if test="1"><xsl:variable name="v${pick(depth)}">${body}</xsl:variable><xsl:${pick("copy-of", "value-of")} select="$v${pick(depth)}"/></xsl:if>`,
    ),
    3,
  );
}

const ARGUMENT = fc.oneof(pick(""), spell`<xsl:with-param name="p" select="${ANY}"/>`);
const APPLY = spell`<xsl:apply-templates select="${DOWNWARDS}">${some(SORT, 1)}${ARGUMENT}</xsl:apply-templates>`;
const CALL = spell`<xsl:call-template name="named">${ARGUMENT}</xsl:call-template>`;
const START = spell`<xsl:param name="p" select="${pick("1", "'x'", "*")}"/><xsl:variable name="nodes" select="${DOWNWARDS}"/><xsl:variable name="number" select="count(*)"/><xsl:variable name="fragment"><xsl:value-of select="@i"/></xsl:variable>`;
const RULE = spell`<xsl:template match="${PATTERN}" priority="@@">${START}${instructions(2, [often(3, APPLY), CALL])}</xsl:template>`;

export const stylesheets = spell`<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
<xsl:output encoding="UTF-8" method="${pick("xml", "xml", "html", "text")}" indent="${pick("yes", "no")}"/>
<xsl:key name="k" match="${pick("*", "a", "b[@j]")}" use="${pick("@i", "@*", "count(*)")}"/>
<xsl:key name="names" match="*" use="name()"/>
<xsl:variable name="global" select="//b"/>
<xsl:template match="/"><body><xsl:apply-templates/></body></xsl:template>
<xsl:template name="named">${START}${instructions(1, [])}</xsl:template>
${some(RULE, 5, "\n", 2)}
</xsl:stylesheet>`.map((text) => {
  // libxslt does not always give the last of equal rules, so each has a priority of its own.
  let priority = 0;
  return text.replaceAll("@@", () => String((++priority * 3) % 7));
});
