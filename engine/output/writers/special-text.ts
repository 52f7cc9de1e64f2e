import type { Encoding } from "../../encoding/index.js";
import { inSlices } from "../../xpath/runtime/slices.js";
import { replaceUnencodable, requireEncodable } from "../encoding/charset.js";
import type { NameMarkup } from "./name-markup.js";

/** Text as CDATA sections, which are left for what they cannot hold. */
export function cdataSection(text: string, encoding: Encoding): string {
  const outside = (code: number) => `]]>&#${code};<![CDATA[`;
  const split = text.replaceAll("]]>", "]]]]><![CDATA[>");
  // A parser would turn a carriage return into a line feed.
  const safe = inSlices(replaceUnencodable(split, encoding, outside), (slice) => slice.replaceAll("\r", outside(13)));
  const section = `<![CDATA[${safe}]]>`;
  return safe === split ? section : inSlices(section, (slice) => slice.replaceAll("<![CDATA[]]>", ""));
}

const END_TAGS = new Map([
  ["script", /<\/(?=script)/gi],
  ["style", /<\/(?=style)/gi],
]);

/** The text of an HTML script or style. An end tag in it gets a backslash, which both languages read past. */
export function verbatimText(text: string, element: NameMarkup, encoding: Encoding): string {
  requireEncodable(text, encoding, `<${element.name.qualified}>`);
  return text.replace(END_TAGS.get(element.folded) as RegExp, "<\\/");
}
