import { inTemplate, sheet, values, XSL } from "../../support/stylesheets.js";

// What stylesheets in the wild do. Each case is a folder of files; it runs page.xsl on source.xml.

const XHTML = 'xmlns="http://www.w3.org/1999/xhtml"';
const page = (output, body) => sheet(`<xsl:output ${output}/><xsl:template match="/">${body}</xsl:template>`);
const numbered = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join("\n");

export const REAL_CASES = {
  "a later version, with its instructions in branches never taken": {
    "page.xsl": inTemplate(
      `<xsl:choose><xsl:when test="element-available('xsl:for-each-group')">
         <xsl:for-each-group select="a" group-by="."><xsl:sequence select="current-group()"/></xsl:for-each-group>
       </xsl:when><xsl:otherwise>old</xsl:otherwise></xsl:choose>
       <xsl:if test="function-available('upper-case')"><xsl:value-of select="upper-case(b)"/></xsl:if>
       <xsl:try><xsl:fallback>, fallback</xsl:fallback></xsl:try>`,
      '<xsl:function name="f:x" xmlns:f="urn:f"/><xsl:mode on-no-match="deep-skip"/>',
      'version="3.0"',
    ),
  },
  "a script shim for node-set": {
    "page.xsl": inTemplate(
      `<xsl:variable name="tree"><i/><i/></xsl:variable><xsl:choose>
         <xsl:when test="function-available('msxsl:node-set')">${values("count(msxsl:node-set($tree)/i)")}</xsl:when>
         <xsl:when test="function-available('exsl:node-set')">exsl ${values("count(exsl:node-set($tree)/i)")}</xsl:when>
       </xsl:choose>`,
      `<msxsl:script language="JScript" implements-prefix="exsl">this['node-set'] = (x) => x;</msxsl:script>`,
      `version="1.0" xmlns:msxsl="urn:schemas-microsoft-com:xslt" xmlns:exsl="http://exslt.org/common"
       exclude-result-prefixes="msxsl exsl"`,
    ),
  },
  "sniffing the processor": {
    "page.xsl": inTemplate(
      values(..."xsl:vendor xsl:vendor-url xsl:version other".split(" ").map((name) => `system-property('${name}')`)),
    ),
  },
  "a table in the stylesheet, and computed and nested documents": {
    "page.xsl": inTemplate(
      values(
        "document('')/*/t:table/t:row[2]",
        "document(concat('data/', b, '.xml'))",
        "document(document('data/y.xml')/*/@next)",
      ),
      "<t:table><t:row>one</t:row><t:row>two</t:row></t:table>",
      'version="1.0" xmlns:t="urn:t" exclude-result-prefixes="t"',
    ),
    "data/y.xml": '<d next="z.xml">first</d>',
    "data/z.xml": "<d>second</d>",
  },
  "a stylesheet with entities of its own": {
    "page.xsl": `<!DOCTYPE xsl:stylesheet [<!ENTITY nbsp "&#160;"><!ENTITY items "a|b"><!ENTITY rule "<hr/>">]>
      ${inTemplate('&nbsp;&rule;<xsl:value-of select="count(&items;)"/>')}`,
  },
  "a doctype written without escaping": {
    "page.xsl": page(
      'method="html"',
      '<xsl:text disable-output-escaping="yes">&lt;!DOCTYPE html&gt;</xsl:text><html><body>x</body></html>',
    ),
  },
  "about:legacy-compat": {
    "page.xsl": page(
      'method="html" doctype-system="about:legacy-compat"',
      "<html><head><title>t</title></head></html>",
    ),
  },
  "HTML with a version": {
    "page.xsl": page('method="html" version="4.01"', "<html><body><p>a<br/>b</p></body></html>"),
  },
  "HTML with the version 5": { "page.xsl": page('method="html" version="5"', "<html/>") },
  "HTML with elements in XHTML's namespace": {
    "page.xsl": page(
      'method="html" encoding="UTF-8"',
      `<html ${XHTML}><head><script>a &lt; b</script></head><body><input checked="checked"/></body></html>`,
    ),
  },
  "XHTML through the XML method": {
    "page.xsl": page(
      'method="xml" encoding="UTF-8" doctype-public="-//W3C//DTD XHTML 1.0 Strict//EN" doctype-system="http://www.w3.org/TR/xhtml1/DTD/xhtml1-strict.dtd"',
      `<html ${XHTML} lang="en"><head><script src="a.js"/></head><body><a name="top"/><br/><input checked=""/></body></html>`,
    ),
  },
  "the namespace axis": {
    "page.xsl": inTemplate(
      '<xsl:copy-of select="*/namespace::q"/><xsl:for-each select="*/namespace::*">[<xsl:value-of select="name()"/>]</xsl:for-each>',
    ),
    "source.xml": '<r xmlns:p="urn:p"><a xmlns:q="urn:q" xmlns="urn:d"/></r>',
  },
  "a stylesheet of 700 KB": {
    "page.xsl": inTemplate(
      '<xsl:apply-templates select="*"/>',
      numbered(
        7000,
        (n) =>
          `<xsl:template match="item${n}"><row number="${n}"><xsl:value-of select="@value * 2"/></row></xsl:template>`,
      ),
    ),
    "source.xml": '<r><item17 value="4"/><other>text</other><item6999 value="5"/></r>',
  },
  "an entity file of 300 KB": {
    "page.xsl": inTemplate(values(".")),
    "source.xml": '<!DOCTYPE r [<!ENTITY % all SYSTEM "all.ent">%all;]><r>&entity0;&entity7999;</r>',
    "all.ent": numbered(8000, (n) => `<!ENTITY entity${n} "[the value ${n}]">`),
  },
  "a doctype whose address cannot be reached": {
    "page.xsl": inTemplate(values(".")),
    "source.xml": '<!DOCTYPE r SYSTEM "http://dtd.invalid/r.dtd"><r>read</r>',
  },
  "recursion 3,000 templates deep": {
    "page.xsl": inTemplate(
      `<xsl:variable name="all"><xsl:call-template name="down"><xsl:with-param name="n" select="3000"/></xsl:call-template></xsl:variable>${values("string-length($all)")}`,
      `<xsl:template name="down"><xsl:param name="n"/><xsl:if test="$n > 0">
         <xsl:call-template name="down"><xsl:with-param name="n" select="$n - 1"/></xsl:call-template>.</xsl:if></xsl:template>`,
    ),
  },
  "a simplified stylesheet": { "page.xsl": `<html xsl:version="1.0" ${XSL}><body>${values("r/a")}</body></html>` },
  "apply-imports that relies on a sibling's rules": {
    "page.xsl": sheet('<xsl:import href="base.xsl"/><xsl:import href="custom.xsl"/>'),
    "base.xsl": sheet('<xsl:template match="r"><base/></xsl:template>'),
    "custom.xsl": sheet(
      '<xsl:template match="r"><custom><xsl:call-template name="inner"/></custom></xsl:template><xsl:template name="inner"><xsl:apply-imports/></xsl:template>',
    ),
  },
  "namespaces that only an included file excludes, or that a variable's elements do not need": {
    "page.xsl": sheet(
      `<xsl:include href="part.xsl"/><xsl:variable name="v"><v/></xsl:variable>
       <xsl:template match="/"><xsl:copy-of select="$v"/><o/></xsl:template>`,
      'version="1.0" xmlns:a="urn:a" xmlns:b="urn:b"',
    ),
    "part.xsl": sheet("", 'version="1.0" xmlns:a="urn:a" exclude-result-prefixes="a"'),
  },
  "faults that libxslt overlooks": {
    "page.xsl": inTemplate(
      `${values("$twice", "$both", "count(key('none', 1))")}<xsl:apply-templates select="b[1]">stray</xsl:apply-templates>
       <xsl:choose><xsl:when test="0">a</xsl:when><xsl:otherwise>b</xsl:otherwise><xsl:when test="1">c</xsl:when></xsl:choose>`,
      `<xsl:param name="twice" select="1"/><xsl:param name="twice" select="2"/><xsl:param name="both" select="3">4</xsl:param>
       <xsl:strip-space elements="a,b"/><xsl:template match="a|b|">[b]</xsl:template>`,
    ),
  },
};
