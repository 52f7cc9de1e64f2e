import { createRequire } from "node:module";

let decoder: typeof import("entities/decode") | undefined;

/** The text of one of HTML's named characters. They include those of XHTML, MathML and most ISO sets. */
export function htmlEntity(name: string): string | undefined {
  decoder ??= createRequire(import.meta.url)("entities/decode");
  const reference = `&${name};`;
  const text = decoder?.decodeHTMLStrict(reference);
  return text === reference ? undefined : text;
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
