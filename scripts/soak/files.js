// The files of the site that is soaked.
const NAMESPACES = 'xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:sql="http://xml.apache.org/xalan/sql"';

/** A stylesheet that prints the values of some expressions, with `|` between. */
function printing(expressions, { top = "", first = "" } = {}) {
  const values = expressions.map((select) => `<xsl:value-of select="${select}"/>`).join("|");
  return `<xsl:stylesheet version="1.0" ${NAMESPACES}>${top}
  <xsl:output method="text"/><xsl:param name="who"/><xsl:param name="config"/>
  <xsl:template match="/">${first}${values}</xsl:template>
</xsl:stylesheet>`;
}

const styled = (name, root = "<doc/>") => `<?xml-stylesheet type="text/xsl" href="/${name}.xsl"?>${root}`;
const call = (n) => `<xsl:call-template name="fork"><xsl:with-param name="n" select="${n}"/></xsl:call-template>`;
const FORK = `<xsl:template name="fork"><xsl:param name="n"/><xsl:if test="$n">${call("$n - 1").repeat(2)}</xsl:if></xsl:template>`;
const query = (statement) => `sql:query(sql:new('notes'), ${statement})`;
const ENTITIES = Array.from({ length: 9 }, (_, n) => `<!ENTITY e${n + 1} "${`&e${n};`.repeat(10)}">`).join("");

/** A stylesheet that calls a template for ever, each time with this made of its parameter `v`. */
const doubling = (argument) =>
  printing(["$who"], {
    top: `<xsl:template name="grow"><xsl:param name="v" select="'xx'"/><xsl:if test="$v = 'y'">.</xsl:if>
      <xsl:call-template name="grow">${argument}</xsl:call-template></xsl:template>`,
    first: '<xsl:call-template name="grow"/>',
  });

export const ROWS = 20_000;
export const STATIC_TEXT = "0123456789".repeat(150_000);

/** Each of these is written again and again, with a higher version, which shows in the pages made from it. */
export const EDITED = {
  "public/page.xml": (version) => styled("page", `<doc>${version}</doc>`),
  "public/page.xsl": (version) =>
    printing(["/doc", version, "$imported", "document('data.xml')", "$config", "$who"], {
      top: '<xsl:import href="imported.xsl"/>',
    }),
  "public/imported.xsl": (version) =>
    `<xsl:stylesheet version="1.0" ${NAMESPACES}><xsl:variable name="imported" select="${version}"/></xsl:stylesheet>`,
  "public/data.xml": (version) => `<data>${version}</data>`,
  "public/large.xml": (version) => styled("large", `<doc v="${version}">${"<row>some text</row>".repeat(ROWS)}</doc>`),
};

/** This one is deleted, half-written and mended in turn. */
export const FRAGILE = { name: "public/fragile.xsl", text: printing(["'whole'"]) };

export const FIXED = {
  [FRAGILE.name]: FRAGILE.text,
  "public/fragile.xml": styled("fragile"),
  "public/large.xsl": printing(["/doc/@v", "count(//row)", "$who"]),
  "public/echo.xml": styled("echo"),
  "public/echo.xsl": printing(["."]),
  "public/store.xml": styled("store"),
  "public/store.xsl": printing([`count(${query("'INSERT INTO notes VALUES (?)', string(.)")}/*)`]),
  "public/count.xml": styled("count"),
  "public/count.xsl": printing([`${query("'SELECT count(*) FROM notes'")}//col`]),
  "public/hasty/endless.xml": styled("endless"),
  "public/endless.xsl": printing(["$who"], { top: FORK, first: call(60) }),
  "public/deep.xml": styled("deep"),
  "public/deep.xsl": printing(["1"], { top: FORK, first: call(-1) }),
  "public/malformed.xml": styled("echo", "<doc><a></doc>"),
  "public/entities.xml": styled("echo", `<!DOCTYPE doc [<!ENTITY e0 "${"x".repeat(999)}">${ENTITIES}]><doc>&e9;</doc>`),
  "public/open/length.xml": styled("length"),
  "public/length.xsl": printing(["string-length()", "count(//*)"]),
  "public/open/tree.xml": styled("tree"),
  "public/tree.xsl": doubling(
    `<xsl:with-param name="v"><a>${'<xsl:copy-of select="$v"/>'.repeat(2)}</a></xsl:with-param>`,
  ),
  "public/open/string.xml": styled("string"),
  "public/string.xsl": doubling('<xsl:with-param name="v" select="concat($v, $v)"/>'),
  "public/open/wide.xml": styled("wide", `<doc>${"x".repeat(100_000)}</doc>`),
  "public/wide.xsl": printing(["$who", ...Array(80).fill(".")]),
  "public/open/include.xml": styled("include", '<page href="/staff/pay.xml"/>'),
  "public/include.xsl": printing(["document(/page/@href)"]),
  "public/staff/pay.xml": styled("echo", "<pay>wages</pay>"),
  users: "ann:{SHA}5en6G6MezRroT3XKqkdPOmY/BfQ=",
  "public/static.txt": STATIC_TEXT,
  "public/.hidden": "private",
  "style/app.xsl": printing(["/app"]),
  "schema.sql": "CREATE TABLE IF NOT EXISTS notes (note TEXT)",
};

export const configOf = (version, upstream) => `
<Object>
    Name Main
    Class HTTPDispatcherClass
    Handlers Guard Pay Site
    Compress Yes
    MemoryBudget "128 MiB"
</Object>
<Object>
    Name Guard
    Class FlexibleHandlerClass
    CheckAuth BasicAuth UserFile="users" Condition="&regexp(/staff/*,$U)"
</Object>
<Object>
    Name Pay
    Class FlexibleHandlerClass
    Route "/staff/pay/:id"
    Mapping PathMapper To="public/staff/pay.xml"
    Handle XSLT
</Object>
<Object>
    Name Pages
    Class XSLTClass
    Variable "config=${version}"
    QueryVariables who
    Database notes File="data/notes.db" Setup="schema.sql"
    MaxBodySize 100k
    MaxFields 100
</Object>
<Object>
    Name App
    Class XSLTClass
    Source Proxy Upstream="${upstream}"
    DefaultStylesheet style/app.xsl
</Object>
<Object>
    Name Site
    Class FlexibleHandlerClass
    Mapping PathMapper From="/" To="public/"
    Handle Condition="&regexp(/app/*,$U)" App
    Handle Condition="&regexp(/open/*,$U)" XSLT QueryVariables=who
    Handle Condition="&regexp(/hasty/*,$U)" Pages Timeout="0.3"
    Handle Condition="&regexp(*.xml,$f)" Pages
    Handle SendFile
    Log ExpressionLogger File="access.log"
</Object>
`;
