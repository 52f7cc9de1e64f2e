import { inTemplate, sheet, values } from "../../support/stylesheets.js";

const only = (...parts) => ({ "page.xsl": inTemplate(...parts) });
const each = (select, body) => `<xsl:for-each select="${select}">${body}</xsl:for-each>`;
const output = (settings, body) => ({
  "page.xsl": sheet(`<xsl:output ${settings}/><xsl:template match="/">${body}</xsl:template>`),
});
const formats = (...pairs) => values(...pairs.map(([number, picture]) => `format-number(${number}, '${picture}')`));
const FUNCTIONS =
  'version="1.0" xmlns:func="http://exslt.org/functions" xmlns:my="urn:my" extension-element-prefixes="func" exclude-result-prefixes="my"';

/** Makes a body so long that it is compiled apart from its template. */
const long = (body) => `${body}${'<xsl:if test="false()">?</xsl:if>'.repeat(8)}`;
const when = (test, body) => `<xsl:if test="${test}">${long(body)}</xsl:if>`;
const HEADER = '<h1 class="a&amp;b" xmlns:x="urn:x">é <x:b/></h1> text';

export const INSTRUCTION_CASES = {
  "long branches and loops see the focus and every kind of variable": only(
    `<xsl:variable name="one" select="@x"/><xsl:variable name="all" select="a"/>
     <xsl:variable name="text">t</xsl:variable><xsl:variable name="tree"><i>u</i></xsl:variable>
     ${each(
       "*",
       long(
         `<xsl:variable name="n" select="position() * 2"/><p>${when(
           "self::a",
           `<xsl:attribute name="k">v</xsl:attribute>${when(
             "$n",
             when("$one", when("1", values("$one", "count($all[. = current()])", "$text", "$tree", "$n", "last()"))),
           )}`,
         )}</p>`,
       ),
     )}`,
  ),
  "a long branch keeps the current rule": {
    "page.xsl": sheet(
      `<xsl:import href="base.xsl"/><xsl:template match="a">${when(". > 2", "[<xsl:apply-imports/>]")}</xsl:template>`,
    ),
    "base.xsl": sheet(`<xsl:template match="a">${values("name()", ".")}</xsl:template>`),
  },
  "recursion goes deep through long branches with many variables": only(
    '<xsl:call-template name="down"><xsl:with-param name="n" select="500"/></xsl:call-template>',
    `<xsl:template name="down"><xsl:param name="n"/>
       ${Array.from({ length: 15 }, (_, index) => `<xsl:variable name="v${index}" select="$n + ${index}"/>`).join("")}
       ${when("$n", when("1", when("1", when("1", '<xsl:call-template name="down"><xsl:with-param name="n" select="$n - 1"/></xsl:call-template>'))))}
       <xsl:if test="$n mod 250 = 0">${values("$v14")};</xsl:if>
     </xsl:template>`,
  ),
  "a copy of a variable of constant markup": only(
    `<xsl:copy-of select="$header"/><p xmlns="urn:p"><xsl:copy-of select="$header"/></p>${values("$header")}
     <xsl:copy-of select="$parameter"/><xsl:variable name="header">local</xsl:variable><xsl:copy-of select="$header"/>`,
    `<xsl:variable name="header">${HEADER}</xsl:variable><xsl:param name="parameter">${HEADER}</xsl:param>`,
  ),
  "an address is percent-encoded as UTF-8, whatever its length and the page's encoding": output(
    'method="html" encoding="ISO-8859-1" indent="no"',
    `<p>${[" &#10;a b&#9;é€😀&#127;&amp;", `/${"é€ x😀".repeat(12)}`].map((uri) => `<a href="${uri}"/>`).join("")}</p>`,
  ),
  "numbers as text": only(
    values(
      "0.1 + 0.2",
      "1 div 3",
      "10 div 3",
      "-1 div 0",
      "0 div 0",
      "number('1e3')",
      "number('0x1')",
      "round(-2.5)",
      "-7 mod 3",
    ),
  ),
  "strings by code point": only(
    values(
      "string-length('a😀b')",
      "substring('a😀b', 2, 1)",
      "translate('a😀b', '😀a', 'x')",
      "substring('12345', 1.5, 2.6)",
    ),
  ),
  "priorities, and the last of equal rules": only(
    '<xsl:apply-templates select="//a | @x"/>',
    `<xsl:template match="node()|@*">n</xsl:template><xsl:template match="a">1</xsl:template><xsl:template match="a">2</xsl:template>
     <xsl:template match="b/a">3</xsl:template><xsl:template match="*[. = 10]" priority="2">4</xsl:template>`,
  ),
  "positions in patterns": only(
    '<xsl:apply-templates select="//*[not(*)]"/>',
    '<xsl:template match="a[1]">first </xsl:template><xsl:template match="r/a[last()]">last </xsl:template><xsl:template match="b[position() mod 2 = 1]">odd </xsl:template>',
  ),
  "last() in a template that is called": only(
    `<xsl:apply-templates select="a"/>${each("*", '<xsl:call-template name="place"/>')}`,
    `<xsl:template match="a"><xsl:call-template name="place"/></xsl:template><xsl:template name="place">(${values("position()", "last()")})</xsl:template>`,
  ),
  "parameters through built-in rules": only(
    '<xsl:apply-templates select="b[2]"><xsl:with-param name="p" select="7"/></xsl:apply-templates>',
    `<xsl:template match="a"><xsl:param name="p" select="0"/>${values("$p")}</xsl:template>`,
  ),
  "a template that ends by calling itself with swapped parameters": only(
    '<xsl:call-template name="f"><xsl:with-param name="a" select="1"/><xsl:with-param name="b" select="2"/><xsl:with-param name="c" select="9"/></xsl:call-template>',
    `<xsl:template name="f"><xsl:param name="a"/><xsl:param name="b"/><xsl:param name="c" select="0"/>${values("concat($a, $b, $c, ' ')")}
     <xsl:if test="$a = 1"><xsl:call-template name="f"><xsl:with-param name="a" select="$b"/><xsl:with-param name="b" select="$a"/></xsl:call-template></xsl:if></xsl:template>`,
  ),
  "sorting by several keys": {
    ...only(each("i", `<xsl:sort select="@k" data-type="number" order="descending"/><xsl:sort/>${values(".")}`)),
    "source.xml": '<r><i k="2">b</i><i k="x">n</i><i k="10">😀</i><i k="10">\uff5e</i><i k="2">B</i><i k="2">ä</i></r>',
  },
  "grouping with a key": only(
    each("//*[generate-id() = generate-id(key('k', name())[1])]", `(${values("name()", "count(key('k', name()))")})`),
    '<xsl:key name="k" match="*" use="name()"/>',
  ),
  "keys of attributes, looked up by many values": only(
    values("count(key('k', //a | @x))", "name(key('k', 1))"),
    '<xsl:key name="k" match="@x" use="."/><xsl:key name="k" match="b" use="a"/>',
  ),
  "numbering in any order": only(
    each(
      "//a",
      '<xsl:sort order="descending"/><xsl:number level="any"/>:<xsl:number level="multiple" count="*" format="(I.a-01)"/>:<xsl:number count="a|b" from="r"/>;',
    ),
  ),
  "formats of xsl:number": only(
    [
      'value="1999" format="i"',
      'value="28" format="A"',
      'value="0" format="a"',
      'value="12" format="\u0661"',
      'value="1234567" grouping-separator=" " grouping-size="3"',
    ]
      .map((attributes) => `<xsl:number ${attributes}/>`)
      .join("|"),
  ),
  "format-number": only(
    formats(
      [1234.567, "#,##0.00"],
      [0.5, "#"],
      [0.256, "0.0%"],
      [-3, "0;(0)"],
      [-3, "$0"],
      [0, "#.##"],
      [0.5, "#.00"],
      ["1 div 0", "0"],
      [1, "0#"],
    ),
  ),
  "a decimal format": only(
    values("format-number(-1234.5, '#.##0,00', 'de')"),
    '<xsl:decimal-format name="de" decimal-separator="," grouping-separator="." minus-sign="~"/>',
  ),
  fragments: only(
    `<xsl:variable name="t">a<xsl:value-of select="a"/></xsl:variable><xsl:variable name="e"><xsl:if test="0">x</xsl:if></xsl:variable>
     <xsl:variable name="f"><i j="1">2</i><xsl:text disable-output-escaping="yes">&lt;raw/></xsl:text></xsl:variable>
     ${values("$t", "boolean($e)", "$e = ''", "count($f)")}<xsl:copy-of select="$f"/>`,
  ),
  "attribute sets, and attributes that replace others": only(
    '<i a="own" c="3" xsl:use-attribute-sets="s"><xsl:attribute name="c">later</xsl:attribute></i><i a="1" b="2"><xsl:attribute name="a">"&lt;&#10;</xsl:attribute></i>',
    `<xsl:attribute-set name="s" use-attribute-sets="t"><xsl:attribute name="b">s</xsl:attribute><xsl:attribute name="a">s</xsl:attribute></xsl:attribute-set>
     <xsl:attribute-set name="t"><xsl:attribute name="b">${values("name()")}</xsl:attribute></xsl:attribute-set>`,
  ),
  "namespaces of computed names": only(
    '<xsl:element name="{name()}" namespace="urn:a"><xsl:attribute name="x" namespace="urn:b">1</xsl:attribute><plain/><xsl:element name="p:e" namespace="urn:c"/></xsl:element>',
  ),
  "a namespace alias": only(
    '<out:template match="{name()}"/>',
    '<xsl:namespace-alias stylesheet-prefix="out" result-prefix="xsl"/>',
    'version="1.0" xmlns:out="urn:out"',
  ),
  "stripping white space": {
    ...only(
      '<xsl:copy-of select="."/><xsl:value-of select="name(id(\'k\'))"/>',
      '<xsl:strip-space elements="*"/><xsl:preserve-space elements="keep"/>',
    ),
    "source.xml": '<r> <keep> <a xml:id="k"> </a></keep> <b> x </b></r>',
  },
  "white space beside a comment in the stylesheet": only("x <!-- c --> <i/>"),
  "functions in the stylesheet": only(
    values("my:factorial(5)", "count(a[my:big()])"),
    `<func:function name="my:factorial"><xsl:param name="n"/><xsl:choose><xsl:when test="$n > 1"><func:result select="$n * my:factorial($n - 1)"/></xsl:when>
     <xsl:otherwise><func:result select="1"/></xsl:otherwise></xsl:choose></func:function>
     <func:function name="my:big"><func:result select=". > 5"/></func:function>`,
    FUNCTIONS,
  ),
  "names that JavaScript gives a meaning": only(
    `<xsl:variable name="__proto__" select="1"/><xsl:variable name="run" select="2"/><xsl:call-template name="constructor"/>${values("$__proto__ + $run", "count(key('toString', 'constructor'))")}`,
    '<xsl:template name="constructor"><__proto__ valueOf="*/ `$x` \\"/></xsl:template><xsl:key name="toString" match="a" use="."/>',
  ),
  "XML with everything in its prolog": output(
    'encoding="UTF-8" standalone="yes" doctype-public="p" doctype-system="s.dtd" cdata-section-elements="c"',
    '<xsl:comment>c</xsl:comment><xsl:processing-instruction name="p">d</xsl:processing-instruction><r><c>a]]<xsl:text>>b</xsl:text></c>&#13;></r>',
  ),
  "indented XML": output('indent="yes"', "<r><a><b/><xsl:comment>c</xsl:comment></a><m><b><c/></b>text<b/></m></r>"),
  "HTML, found by its root": output(
    'encoding="UTF-8"',
    `<xsl:comment>c</xsl:comment><HTML><head><title>t</title><style>a > b {}</style></head><body><ul><li><a href=" a b/é?x&amp;y">l</a></li><li/></ul>
     <div><p>p</p><hr/></div><select><option selected="selected">é &amp;</option></select><xsl:processing-instruction name="p">d</xsl:processing-instruction></body></HTML>`,
  ),
  "HTML that names its own charset": output(
    'method="html" encoding="ISO-8859-1"',
    '<html><head><title>é€</title><meta http-equiv="content-type" content="text/html; charset=UTF-8"/></head></html>',
  ),
  "characters that the encoding lacks": output('encoding="ISO-8859-1"', '<r a="é€">é€😀</r>'),
  "a legacy encoding": output('encoding="KOI8-R"', "<r>мир é</r>"),
  "plain text": output('method="text" encoding="UTF-8"', '<r a="1">é &lt; <xsl:comment>c</xsl:comment>b</r>'),
  "an empty result": output('method="xml"', ""),
};
