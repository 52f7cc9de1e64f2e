import type { Place } from "../../config/errors.js";
import { Option, type Values } from "../../config/option.js";
import { textWithExpression } from "../../config/option-types.js";
import { readText } from "../../config/text.js";
import { findEncoding } from "../../engine/encoding/index.js";
import { isNcName } from "../../engine/xml/names.js";
import { checkXPath } from "../../engine/xpath/standalone.js";
import type { LoadContext } from "../core/contract.js";
import { option } from "../core/options.js";
import { checkSecret } from "./form/sessions.js";
import { AUDIENCES } from "./source/audience.js";

const FLAGS = [
  "SkipDtdLoading",
  "SkipIdDetection",
  "SkipDefaultAttributes",
  "Validate",
  "NoNetEntities",
  "WarnNetEntities",
  "XInclude",
  "Recover",
  "SgmlCatalogs",
  "Html",
  "Docbook",
  "AsBrowser",
  "Verbose",
  "Timing",
  "Profile",
  "Debug",
] as const;
export type Flag = (typeof FLAGS)[number];

/** A parameter in a namespace is written `{uri}name`. */
function assignment(line: string, place: Place) {
  const [, name, local = "", text] = /^\s*((?:\{[^}]*\})?([^=\s]+))\s*=(.*)$/s.exec(line) ?? [];
  if (!isNcName(local)) throw new Error(`"${line}" must be a parameter's name, "=" and its value`);
  return { name, text, place };
}

function xpathAssignment(line: string, place: Place) {
  const { name, text } = assignment(line, place);
  checkXPath(text);
  return { name, xpath: text };
}

function origin(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/`) return url.origin;
  throw new Error(`"${text}" must be an origin with no path, such as "https://example.org"`);
}

function hostName(text: string): string {
  if (/^(?:[\w.*-]+|\[[\da-f:.]+\])(?::\d+)?$/i.test(text)) return text.toLowerCase();
  throw new Error(`"${text}" must be a host with no scheme or path, such as "www.example.org"`);
}

function encoding(label: string) {
  const found = findEncoding(label);
  if (found === undefined) throw new Error(`the encoding "${label}" is not known`);
  return found;
}

function locale(tag: string): string {
  try {
    return Intl.getCanonicalLocales(tag.replaceAll("_", "-"))[0];
  } catch {
    throw new Error(`"${tag}" must be a language tag, such as "en" or "de-CH"`);
  }
}

function positive(seconds: number): number {
  if (seconds > 0 && seconds <= 2_000_000) return seconds;
  throw new Error("Timeout must be more than 0 and at most 2,000,000 seconds");
}

const wordsOf = (text: string): readonly string[] => text.match(/[^\s,]+/g) ?? [];
const lowerCaseWords = (text: string) => wordsOf(text.toLowerCase());

/** An expression, but for its apostrophes: they are XPath's quotes, and so stay in the result. */
const Params = new Option(
  { name: "expression", read: ({ text }, context: LoadContext) => context.compile(text.replaceAll("'", "''")) },
  "Parameters for this stage alone, as in nginx: a='x':b=1+2.",
);

export const XSLT_OPTIONS = {
  Source: option.object("The handler whose response is transformed, in place of the mapped file.", "Handle"),
  Types: option
    .text("The media types that are transformed, or * for all. Default: any file, and any XML type from a Source.")
    .list(),
  RequestStylesheet: option.path("With Source Proxy: turns the form, or a GET's query, into a POST to the upstream."),
  OwnHost: option.text("A host whose addresses are the site's own, such as its public name.").map(hostName).list(),
  Audience: option.choice("Who gets a page. Everyone else gets the XML.", AUDIENCES).default("all"),

  Stylesheet: option
    .pathExpression("A stylesheet that is used if the tests on its line hold. The first such line wins.")
    .withArguments({
      Header: option.text("A request header that must be there, and fit Match if that is given."),
      Match: option.text("A mask for the header's value, in any case."),
      Accept: option.text("Media types, one of which the client must ask for.").map(lowerCaseWords),
      Language: option.text("Languages, one of which the client must ask for.").map(lowerCaseWords),
      Root: option.text("The name of the document's root element: local, with its prefix, or as {uri}local."),
      Condition: option.expression("An expression that must be true."),
      Params,
    })
    .repeatable(),
  DefaultStylesheet: option.text("The path or URL of the stylesheet to use if no Stylesheet line holds."),
  StyleTitle: option.expression("The title of the xml-stylesheet instruction to prefer."),
  StyleMedia: option.expression("The medium of the xml-stylesheet instruction to prefer."),
  Then: option
    .pathExpression("A further stylesheet, which transforms the result of the one before.")
    .withArguments({ Params })
    .repeatable(),

  Variable: textWithExpression("NAME=expression: a string parameter.").map(assignment).repeatable(),
  XPathVariable: option
    .text("NAME=xpath: a parameter that is computed from the source and other parameters.")
    .map(xpathAssignment)
    .repeatable(),
  ExtraHeaders: option.boolean("Whether request headers become parameters.").default("Yes"),
  ExtraHeadersPrefix: option.text("What the names of those parameters start with.").default("HTTP_"),
  ExtraHeadersIgnore: option.text("Headers that do not become parameters.").map(lowerCaseWords).repeatable(),
  QueryVariables: option.text("The query arguments that become parameters, or * for any.").map(wordsOf).repeatable(),

  Options: option.flags("How documents are read, and what is reported.", FLAGS).repeatable(),
  Catalog: option.path("An XML or SGML catalog.").repeatable(),
  XmlEntities: option.path("A DTD whose entities every source may use."),
  FormEncoding: option
    .text("The encoding of a form that names none and is not UTF-8.")
    .map(encoding)
    .default("windows-1252"),
  SortLocale: option.text("The language of an xsl:sort with no lang. Default: code points.").map(locale),
  Engine: option.choice("saxon runs XSLT 3.0, on the optional SaxonJS.", ["pixsl", "saxon"]).default("pixsl"),
  XSLTProcessor: option
    .choice("Whether pages get a script that defines XSLTProcessor. `auto`: where pages or scripts mention it.", [
      "auto",
      "Yes",
      "No",
    ])
    .default("auto"),
  DefaultContentType: option.text("The media type of every page, whatever xsl:output says."),
  LastModified: option.boolean("Whether to send the time of the newest file that a page used.").default("No"),

  Cache: option.boolean("Whether finished pages are kept.").default("Yes"),
  CacheExpires: option.seconds("How long a page is kept at most. With it, pages that read the clock are kept too."),
  CacheKey: option.expression("Requests for which this differs never share a page."),
  CacheDependsOn: option.path("A file or folder whose change discards the pages.").repeatable(),

  SessionSecret: option
    .text("A secret of 32 characters or more, which turns sessions on. The first seals cookies, and all open them.")
    .map(checkSecret)
    .repeatable(),
  SessionLifetime: option.seconds("How long a session lasts after it was last changed.").default("14d"),

  Database: option
    .text("The name of a database that stylesheets may use.")
    .withArguments({
      File: option.path("The file of an SQLite database."),
      URL: option.text("The address of a PostgreSQL database. Unless it is empty, it is used in place of File."),
      Setup: option
        .path("A file of SQL statements that run before the database is first used.")
        .map(async (file) => ({ file, text: await readText(file) })),
    })
    .repeatable(),
  AllowPath: option.path("A further folder or file that may be read.").repeatable(),
  AllowNetwork: option.text("An origin that may be fetched from.").map(origin).list(),
  AllowWrite: option.path("A folder in which stylesheets may write files.").repeatable(),
  AllowOrigin: option.text("Another site whose forms may write to databases and files.").map(origin).list(),

  MaxBodySize: option.size("The largest body of a POST.").default("10 MiB"),
  MaxFields: option.integer("The most fields in a form.").default("10000"),
  MaxDocumentSize: option.size("The largest document, after decompression.").default("100 MiB"),
  MaxDepth: option.integer("How deep templates may call each other.", { min: 1 }).default("500"),
  MaxOutputSize: option.size("The largest result, or value on the way to it.").default("256 MiB"),
  Timeout: option
    .seconds("How long a transform, a download or the arrival of a body may take.")
    .map(positive)
    .default("30"),
  Threads: option.integer("How many slow pages may be made at once, each on a thread.", { min: 1 }).default("4"),
  MaxQueue: option.integer("How many slow pages may wait for a thread.").default("256"),
  MaxMemory: option.size("The most memory that one transform may take.").default("2 GiB"),
};

export type XsltOptions = Values<typeof XSLT_OPTIONS>;

export function hasFlag({ Options }: XsltOptions, flag: Flag): boolean {
  return Options.some((line) => line.includes(flag));
}
