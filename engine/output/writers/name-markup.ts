import { intern } from "../../strings.js";
import { ATTRIBUTE, type Name } from "../../xml/names.js";
import { Piece } from "../encoding/piece.js";

// What HTML says about an element or attribute, as bits.
/** It has no end tag. */
export const VOID = 1;
/** libxslt breaks lines around it. */
const BLOCK = 2;
/** It is not rendered, so a line break beside it could show as a space between its neighbours. */
export const HIDDEN = 4;
/** White space beside it shows. */
export const PHRASING = 8;
/** White space inside it shows. */
export const PREFORMATTED = 16;
/** Its text is not escaped. */
export const RAW_TEXT = 32;
/** It matters to where the charset is declared. */
export const STRUCTURE = 64;
/** libxml2 breaks no lines inside it. It means p, pre and param, but tests only the first letter. */
export const UNBROKEN = 128;
/** A browser reads its content as text, comments included, as far as its end tag. */
export const OPAQUE = 256;
const BOOLEAN_ATTRIBUTE = 512;
const URI_ATTRIBUTE = 1024;
const ANCHOR_NAME = 2048;

function traitsByName(lists: readonly [trait: number, names: string][]): Map<string, number> {
  const traits = new Map<string, number>();
  for (const [trait, names] of lists) {
    for (const name of names.split(" ")) traits.set(name, (traits.get(name) ?? 0) | trait);
  }
  return traits;
}

const ELEMENT_TRAITS = traitsByName([
  [VOID, "area base basefont br col frame hr img input isindex link meta param"],
  [BLOCK, "address area base blockquote body caption center col colgroup dd dir div dl dt fieldset form frame"],
  [BLOCK, "frameset h1 h2 h3 h4 h5 h6 head hr html isindex legend li link menu meta noframes noscript ol optgroup"],
  [BLOCK, "option p param pre style table tbody td tfoot th thead title tr ul"],
  [HIDDEN, "area base link meta noframes noscript param style title"],
  [PHRASING, "a abbr acronym audio b bdi bdo big br button canvas cite code data del dfn em embed font i iframe img"],
  [PHRASING, "input ins kbd label map mark meter object output picture progress q ruby s samp select small span"],
  [PHRASING, "strike strong sub sup textarea time tt u var video wbr"],
  [PREFORMATTED, "pre textarea listing xmp script style"],
  [RAW_TEXT, "script style"],
  [OPAQUE, "script style title textarea xmp iframe noembed noframes noscript"],
  [STRUCTURE, "html head meta"],
]);

const ATTRIBUTE_TRAITS = traitsByName([
  [BOOLEAN_ATTRIBUTE, "checked compact declare defer disabled ismap multiple nohref noresize noshade nowrap"],
  [BOOLEAN_ATTRIBUTE, "readonly selected"],
  [URI_ATTRIBUTE, "href src action"],
  [ANCHOR_NAME, "name"],
]);

/** The pieces of markup for one name, and what HTML says about it. */
export class NameMarkup {
  readonly name: Name;
  /** The local name in lower case. */
  readonly folded: string;
  /** What the local name means in HTML, whatever its namespace. */
  readonly traits: number;
  readonly isAscii: boolean;
  /** `<name`, or for an attribute ` name="`. */
  readonly open: Piece;
  readonly end: Piece;
  /** These two hold only in no namespace. */
  readonly isVoid: boolean;
  readonly isBlock: boolean;

  constructor(name: Name) {
    const isAttribute = name.kind === ATTRIBUTE;
    this.name = name;
    this.folded = intern(name.local.toLowerCase());
    const listed = (isAttribute ? ATTRIBUTE_TRAITS : ELEMENT_TRAITS).get(this.folded) ?? 0;
    this.traits = name.local.startsWith("p") ? listed | UNBROKEN : listed;
    this.isAscii = !/[^ -~]/.test(name.qualified);
    this.open = new Piece(isAttribute ? ` ${name.qualified}="` : `<${name.qualified}`);
    this.end = new Piece(isAttribute ? '"' : `</${name.qualified}>`);
    this.isBlock = (this.traits & BLOCK) !== 0 && name.uri === "";
    this.isVoid = (this.traits & VOID) !== 0 && name.uri === "";
  }
}

/** Whether HTML writes an attribute with no value, as it does `checked`. */
export function isBooleanAttribute({ traits, name }: NameMarkup): boolean {
  return (traits & BOOLEAN_ATTRIBUTE) !== 0 && name.uri === "";
}

export function holdsUri(element: NameMarkup, { traits, name }: NameMarkup): boolean {
  if ((traits & URI_ATTRIBUTE) === 0 && ((traits & ANCHOR_NAME) === 0 || element.folded !== "a")) return false;
  return name.uri === "" && element.name.uri === "";
}

export function markupOf(name: Name): NameMarkup {
  name.markup ??= new NameMarkup(name);
  return name.markup as NameMarkup;
}
