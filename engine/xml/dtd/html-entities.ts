import { decodeHtmlEntities } from "../../platform.js";

/** The letters from alpha on, as ISO's set of Greek letters spells them before "gr". HTML lacks that set. */
const GREEK = "a b g d e z ee th i k l m n x o p r sf s t u ph kh ps oh".split(" ");

function greekLetter(name: string): string | undefined {
  const place = name.endsWith("gr") ? GREEK.indexOf(name.slice(0, -2).toLowerCase()) : -1;
  if (place < 0) return undefined;
  const letter = String.fromCharCode("α".charCodeAt(0) + place);
  return name === name.toLowerCase() ? letter : letter.toUpperCase();
}

/** The text of one of HTML's named characters, which include those of XHTML, MathML and the ISO sets. */
export function builtInEntity(name: string): string | undefined {
  const reference = `&${name};`;
  const text = decodeHtmlEntities(reference);
  return text === reference ? greekLetter(name) : text;
}

const WEB_IDENTIFIER =
  /^-\/\/(W3C\/\/(DTD (XHTML|MathML)|ENTITIES .*(XHTML|HTML))|WAPFORUM\/\/DTD XHTML|Netscape Communications\/\/DTD RSS)|^https?:\/\/www\.w3\.org\/.*\/xhtml[^/]*\.(dtd|ent)$/;

/** Whether an identifier names a DTD of the web that documents use for its entities, and that nobody should fetch. */
export function isWebDtd(identifier = ""): boolean {
  return WEB_IDENTIFIER.test(identifier);
}

export function declaresIsoEntities(publicId = ""): boolean {
  return /^-\/\/OASIS\/\/DTD .*DocBook|^ISO 8879[-:]1986\/\/ENTITIES/.test(publicId);
}
