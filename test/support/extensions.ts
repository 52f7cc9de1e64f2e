import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { loadDocument, parseDocument } from "../../dist/engine/input/parse.js";
import { Resolver } from "../../dist/engine/resources/resolver.js";
import { compileProgram } from "../../dist/engine/xslt/program.js";
import { PREFIXES } from "./prefixes.js";
import { makeFolder } from "./site.js";

/** A folder of files that lasts for one test, with an environment that may read it and write to its `out`. */
export function workspace(files = {}, policy = {}) {
  const folder = makeFolder(files);
  const path = (name) => join(folder, name);
  const uri = (name) => pathToFileURL(path(name)).href;
  const messages = [];
  const resolver = new Resolver({ roots: [folder], writeRoots: [path("out")], hideDotfiles: true, ...policy });
  const environment = { resolver, onMessage: (message) => messages.push(message) };
  return {
    path,
    uri,
    messages,
    environment,
    load: (name) => loadDocument(uri(name), {}, environment),
    parse: (text, name = "source.xml") => parseDocument({ uri: uri(name), text }, {}, environment),
  };
}

export const SOURCE = '<r><n>3</n><n>1</n><n>3</n><s>a</s><s>ab</s><s/><t k="z">X</t><t k="y"><b>Y</b></t></r>';

/** A stylesheet with text output, the parameters `a` and `b`, and a template that starts on line 2. */
export function stylesheetWith(body, declarations = '<xsl:output method="text"/>') {
  const namespaces = Object.entries(PREFIXES).map(([prefix, uri]) => `xmlns:${prefix}="${uri}"`);
  return `<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" ${namespaces.join(" ")} extension-element-prefixes="${Object.keys(PREFIXES).join(" ")}">${declarations}<xsl:param name="a"/><xsl:param name="b"/>
<xsl:template match="/*"><xsl:variable name="f"><a>1</a><a>2</a></xsl:variable>${body}</xsl:template></xsl:stylesheet>`;
}

const quoted = (text) => `"${text.replace(/[&<"]/g, (character) => `&#${character.charCodeAt(0)};`)}"`;

/** Instructions that print a value; each node of a node-set is `[name=text]`. */
export function printing(expression) {
  return `<xsl:for-each select="."><xsl:variable name="v" select=${quoted(expression)}/><xsl:choose><xsl:when test="exsl:object-type($v) = 'node-set'"><xsl:for-each select="$v">[<xsl:value-of select="concat(name(), '=', .)"/>]</xsl:for-each></xsl:when><xsl:otherwise><xsl:value-of select="$v"/></xsl:otherwise></xsl:choose></xsl:for-each>`;
}

/** Compiles a template's body in a workspace. The function that it returns runs it. */
export function prepare(body, { space = workspace(), declarations, extensions } = {}) {
  const stylesheet = space.parse(stylesheetWith(body, declarations), "page.xsl");
  const program = compileProgram(stylesheet.root, space.environment, { extensions });
  return ({ source = SOURCE, params = {}, ...options } = {}) =>
    program.run(typeof source === "string" ? space.parse(source) : source, space.environment, {
      params: new Map(Object.entries(params)),
      outputUri: space.uri("out/index.html"),
      ...options,
    });
}

export function evaluate(expression, options = {}) {
  return prepare(printing(expression), options)(options).result.text;
}
