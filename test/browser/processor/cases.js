// Calls of XSLTProcessor as sites make them. Each case runs in the page, with the helpers of `in-page.js`.

const PAGE = '<html><head><title>T</title></head><body class="b"><p>é <xsl:value-of select="r/@n"/></p></body></html>';
const XHTML = 'xmlns="http://www.w3.org/1999/xhtml"';
const output = (attributes) => `<xsl:output ${attributes}/>`;

/** The root's template, and top-level elements. Each is run to a document, and to fragments of HTML and XML. */
export const STYLESHEETS = {
  "a page": [PAGE],
  "a page as HTML": [PAGE, output('method="html"')],
  "a page as XML": [PAGE, output('method="xml"')],
  "a page in Latin-1": [PAGE.replace("é", "é€"), output('method="html" encoding="ISO-8859-1"')],
  "a page in UTF-16": [PAGE, output('method="html" encoding="UTF-16"')],
  "a page in an unknown encoding": [PAGE, output('method="html" encoding="no-such"')],
  "a page with a doctype": [PAGE, output('method="html" doctype-system="about:legacy-compat"')],
  "a page of version 4.0": [PAGE, output('method="html" version="4.0"')],
  "a page without indentation": [PAGE, output('method="html" indent="no"')],
  "a page with its own charset": ['<html><head><title/><meta charset="latin1"/></head></html>'],
  "a page with its own type": [
    '<html><head><title/><meta http-equiv="content-type" content="text/html; charset=latin1"/></head></html>',
  ],
  "an empty head": ["<html><head/><body/></html>"],
  "XHTML as HTML": [
    `<html ${XHTML}><head><title/></head><body><br/><p>a<br/>b</p></body></html>`,
    output('method="html"'),
  ],
  "XML with a doctype": ["<a><b/></a>", output('method="xml" doctype-system="a.dtd"')],
  "XML that is indented": ["<a><b>x</b><c><d/></c></a>", output('method="xml" indent="yes"')],
  "XML that is standalone": ["<a/>", output('standalone="yes" encoding="windows-1252"')],
  "XML with CDATA": ["<a>x &lt; y</a>", output('method="xml" cdata-section-elements="a"')],
  "XML with a media type": ["<a/>", output('method="xml" media-type="text/html"')],
  XHTML: [`<div ${XHTML}><br/><span/>after</div>`, output('method="xml"')],
  "XHTML with no method": [`<div ${XHTML}><br/><span/>after</div>`],
  "an XHTML page": [
    `<html ${XHTML}><head/><body><br/></body></html>`,
    output('method="xml" doctype-public="-//W3C//DTD XHTML 1.0 Strict//EN" doctype-system="x.dtd"'),
  ],
  "an XHTML page with no doctype": [`<html ${XHTML}><head/><body><br/></body></html>`, output('method="xml"')],
  "the method xhtml": [`<p ${XHTML}>x</p>`, output('method="xhtml"')],
  SVG: ['<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1 1"><circle r="1"/><g/></svg>'],
  text: ["a &lt; b &amp; c&#10;<i>d</i>&#10;", output('method="text"')],
  "empty text": ["", output('method="text"')],
  nothing: [""],
  "nothing as HTML": ["", output('method="html"')],
  "bare text": ["just text"],
  "two roots": ["<a>1</a>between<b>2</b>"],
  "two roots as XML": ["<a>1</a><b>2</b>", output('method="xml"')],
  "comments and instructions": [
    '<xsl:comment>c</xsl:comment><a/><xsl:processing-instruction name="p">d</xsl:processing-instruction>',
  ],
  "a table": ["<table><tr><td>1</td></tr></table>", output('method="html"')],
  "table rows": ["<tr><td>1</td></tr><tr><td>2</td></tr>", output('method="html"')],
  "a table in a paragraph": ["<p><table><tr><td>1</td></tr></table></p>", output('method="html"')],
  options: ['<option value="1" selected="selected">a</option><option>b</option>', output('method="html"')],
  "blocks and inlines": ["<div><ul><li><a>1</a></li><li>2</li></ul><b>x</b><i>y</i></div>", output('method="html"')],
  "raw text": ["<style>a > b {}</style><textarea>&lt;</textarea><noscript><p/></noscript>", output('method="html"')],
  addresses: ['<a href=" a b/é?x=1&amp;y" name="é" onclick="f(\'&lt;\')">x</a>', output('method="html"')],
  "unescaped markup": ['<p><xsl:value-of select="r/m" disable-output-escaping="yes"/></p>'],
  "an unescaped entity": ['<p><xsl:text disable-output-escaping="yes">&amp;nbsp;</xsl:text></p>'],
  "a copy": ['<xsl:copy-of select="."/>'],
  namespaces: ['<p:a xmlns:p="urn:p" p:b="1"><c xmlns="urn:c"/></p:a>'],
  sorting: ['<p><xsl:for-each select="r/i"><xsl:sort/><xsl:value-of select="."/></xsl:for-each></p>'],
  "keys and numbers": [
    `<p><xsl:for-each select="key('k', 'b')"><xsl:number format="I "/></xsl:for-each>
      <xsl:value-of select="format-number(1234.5, '#,##0.00')"/></p>`,
    '<xsl:key name="k" match="i" use="."/>',
  ],
  "exsl:node-set": [
    '<xsl:variable name="v"><a/><a/></xsl:variable><p><xsl:value-of select="count(e:node-set($v)/a)" xmlns:e="http://exslt.org/common"/></p>',
  ],
  "what is available": [
    `<p><xsl:value-of xmlns:e="http://exslt.org/common" xmlns:s="http://exslt.org/strings" select="concat(
      function-available('e:node-set'), function-available('e:object-type'), function-available('s:split'),
      system-property('xsl:vendor'), system-property('xsl:version'))"/></p>`,
  ],
  "an import": ['<xsl:call-template name="imported"/>', '<xsl:import href="parts/imported.xsl"/>'],
  "an include": ['<xsl:call-template name="imported"/>', '<xsl:include href="/parts/imported.xsl"/>'],
  "a missing import": ["<p/>", '<xsl:import href="missing.xsl"/>'],
  "document()": [`<p><xsl:value-of select="document('parts/latin1.xml')"/></p>`],
  "document() with entities": [`<p><xsl:value-of select="document('parts/entities.xml')"/></p>`],
  "document() that is missing": [`<p><xsl:value-of select="count(document('missing.xml'))"/></p>`],
  "document() that is malformed": [`<p><xsl:value-of select="count(document('parts/malformed.xml'))"/></p>`],
  "document() of the stylesheet": [`<p><xsl:value-of select="count(document('')//xsl:template)"/></p>`],
  "a message": ["<p><xsl:message>note</xsl:message></p>"],
  "a message that terminates": ['<p><xsl:message terminate="yes">stop</xsl:message></p>'],
  "bad XPath": ['<p><xsl:value-of select="1 +"/></p>'],
  "an unknown function": ['<p><xsl:value-of select="nothing()"/></p>'],
  "an unknown variable": ['<p><xsl:value-of select="$nothing"/></p>'],
  "an unknown template": ['<p><xsl:call-template name="nothing"/></p>'],
  "an unknown instruction": ["<p>a<xsl:else>b</xsl:else></p>"],
  "endless recursion": ['<xsl:apply-templates select="."/>'],
  "deep recursion": [
    '<p><xsl:call-template name="t"/></p>',
    `<xsl:template name="t"><xsl:param name="n" select="1400"/><xsl:if test="$n = 0">end</xsl:if><xsl:if test="$n > 0">
      <xsl:call-template name="t"><xsl:with-param name="n" select="$n - 1"/></xsl:call-template></xsl:if></xsl:template>`,
  ],
};

/** Each gets the helpers, and returns nodes or plain values. */
export const CALLS = {
  "parameters are strings": ({ processor, source }) => {
    const p = processor(`<p><xsl:value-of select="concat($a, '|', boolean($a))"/></p>`, '<xsl:param name="a"/>');
    return [0, false, 1.5, null, undefined, `'"`, "", [1, 2], source].map((value) => {
      p.setParameter(null, "a", value);
      return [p.getParameter(null, "a"), p.transformToFragment(source, document)];
    });
  },
  "a parameter's namespace is ignored": ({ processor, source }) => {
    const top = '<xsl:param name="a"/><xsl:param name="n:b" xmlns:n="urn:n"/><xsl:variable name="v" select="1"/>';
    const p = processor(`<p><xsl:value-of select="concat($a, '|', $n:b, '|', $v)" xmlns:n="urn:n"/></p>`, top);
    for (const name of ["a", "b", "v", "unknown"]) p.setParameter("urn:n", name, "set");
    return [p.getParameter("", "a"), p.transformToFragment(source, document)];
  },
  "parameters are removed, cleared and reset": ({ processor, source }) => {
    const p = processor('<p><xsl:value-of select="$a"/></p>', '<xsl:param name="a">default</xsl:param>');
    return [() => p.removeParameter(null, "a"), () => p.clearParameters(), () => p.reset()].map((undo) => {
      p.setParameter(null, "a", "set");
      return [undo(), p.getParameter(null, "a"), p.transformToFragment(source, document)];
    });
  },
  "a second stylesheet replaces the first, and keeps the parameters": ({ processor, sheet, source }) => {
    const p = processor("<first/>");
    p.setParameter(null, "a", "set");
    p.importStylesheet(sheet('<p><xsl:value-of select="$a"/></p>', '<xsl:param name="a"/>'));
    return p.transformToDocument(source);
  },
  "edits after the import count": ({ sheet, xml, importing }) => {
    const [style, data] = [sheet('<p><xsl:value-of select="r/@a"/></p>'), xml('<r a="1" b="2"/>')];
    const p = importing(style);
    const before = p.transformToDocument(data);
    style.querySelector("value-of").setAttribute("select", "r/@b");
    data.documentElement.setAttribute("b", "3");
    return [before, p.transformToDocument(data)];
  },
  "an element is a stylesheet": ({ xml, sheet, importing, source }) => {
    const holder = xml("<holder/>");
    const element = holder.documentElement.appendChild(sheet("<p>inner</p>").documentElement);
    const simplified = xml('<p xmlns:x="http://www.w3.org/1999/XSL/Transform" x:version="1.0">simple</p>');
    return [element, holder, simplified].map((node) => importing(node).transformToDocument(source));
  },
  "any node is a source": ({ processor, xml }) => {
    const data = xml('<?p d?><r xmlns:n="urn:n" xmlns="urn:d" a="1"><n:i n:b="2">t<![CDATA[<]]></n:i><!--c--></r>');
    const [one, two] = [data.createDocumentFragment(), data.createDocumentFragment()];
    one.append(data.createElement("a"));
    two.append(data.createElement("a"), data.createElement("b"));
    const root = data.documentElement;
    const nodes = [
      data,
      root,
      root.firstChild,
      root.firstChild.firstChild,
      root.lastChild,
      root.attributes[2],
      one,
      two,
    ];
    const p = processor('<out><xsl:copy-of select="node()"/></out>');
    return [...nodes, new Document()].map((node) => p.transformToDocument(node));
  },
  "HTML is a source": ({ processor }) => {
    const p = processor('<out><xsl:copy-of select="node()"/></out>');
    return ["<div id=a><B>x</B></div>", "<div><br></div>", "<div>&nbsp;</div>", "<svg><g/></svg>"].flatMap((text) => {
      const page = new DOMParser().parseFromString(`<!doctype html>${text}`, "text/html");
      return [page, page.body.firstChild].map((node) => p.transformToDocument(node));
    });
  },
  "a source that a script built": ({ processor }) => {
    const data = document.implementation.createDocument("urn:r", "r");
    const item = data.documentElement.appendChild(data.createElement("i"));
    item.setAttributeNS("urn:a", "a", "tab\tline\n");
    item.append("one\r\n", "two");
    return processor('<xsl:copy-of select="*"/>').transformToDocument(data);
  },
  "a source with a DTD": ({ processor, xml }) => {
    const dtd = '<!DOCTYPE r [<!ENTITY e "E"><!ATTLIST i id ID #IMPLIED d CDATA "D">]>';
    const p = processor(`<p><xsl:value-of select="concat(r/i, r/i/@d, count(id('x')))"/></p>`);
    return [dtd, '<!DOCTYPE r SYSTEM "parts/r.dtd">'].map((doctype) =>
      p.transformToDocument(xml(`${doctype}<r><i id="x">&e;</i></r>`)),
    );
  },
  "what is no stylesheet": ({ importing, xml, source }) =>
    [source, xml("<"), document.createTextNode("t")].map((node) => importing(node).transformToDocument(source)),
  "no stylesheet": ({ source }) => [
    new XSLTProcessor().transformToDocument(source),
    new XSLTProcessor().transformToFragment(source, document),
  ],
  "wrong arguments": ({ processor, source }) => {
    const calls = [
      ["importStylesheet"],
      ["importStylesheet", null],
      ["importStylesheet", "<xsl/>"],
      ["transformToDocument", { nodeType: 9 }],
      ["transformToFragment", source],
      ["transformToFragment", source, document.body],
      ["setParameter", "a", "b"],
      ["getParameter", "a"],
    ];
    return calls.map(([method, ...args]) => {
      try {
        return processor("<p/>")[method](...args);
      } catch (error) {
        return String(error);
      }
    });
  },
  "references start at a fetched document's address": ({ importing, fetched }) =>
    importing(fetched("parts/relative.xsl")).transformToDocument(fetched("parts/refers.xml")),
  "scripts in results": ({ processor, source }) => {
    const script = (xmlns) => `<div ${xmlns}><script>window.runs += 1 &lt; 2</script></div>`;
    const html = processor(script(""), '<xsl:output method="html"/>');
    const xhtml = processor(script('xmlns="http://www.w3.org/1999/xhtml"'), '<xsl:output method="xml"/>');
    const ways = (p) => [
      () => p.transformToFragment(source, document),
      () => p.transformToFragment(source, source),
      () => p.transformToDocument(source).querySelector("div"),
      () => document.importNode(p.transformToDocument(source).querySelector("div"), true),
    ];
    return [...ways(html), ...ways(xhtml)].map((make) => {
      window.runs = 0;
      const [node, box] = [make(), document.body.appendChild(document.createElement("div"))];
      const before = window.runs;
      box.append(node);
      box.remove();
      return `${before} then ${window.runs}`;
    });
  },
  "a fragment belongs to the document that is given": ({ processor, source }) => {
    const owners = [document, source, new Document(), document.implementation.createHTMLDocument("")];
    return ["html", "xml", "text"].flatMap((method) => {
      const p = processor("<p>x</p>", `<xsl:output method="${method}"/>`);
      return owners.map((owner) => p.transformToFragment(source, owner).firstChild.ownerDocument === owner);
    });
  },
  "nodes of another frame": ({ processor }) => {
    const { contentWindow } = document.body.appendChild(document.createElement("iframe"));
    const data = new contentWindow.DOMParser().parseFromString("<r>framed</r>", "text/xml");
    return processor('<p><xsl:value-of select="r"/></p>').transformToFragment(data, contentWindow.document);
  },
  "the class can be inspected and extended": () => {
    class Extended extends XSLTProcessor {}
    const methods = Object.keys(XSLTProcessor.prototype).sort();
    return [typeof XSLTProcessor, XSLTProcessor.name, String(new Extended()), methods.join()];
  },
};
