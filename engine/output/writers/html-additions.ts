import { attributeName, type Name, XHTML_NAMESPACE, XML_NAMESPACE } from "../../xml/names.js";
import type { ByteBuffer } from "../encoding/byte-buffer.js";
import type { Format } from "./format.js";
import { isBooleanAttribute, markupOf, type NameMarkup } from "./name-markup.js";
import type { OpenElement } from "./open-element.js";
import type { StartTag } from "./start-tag.js";

const NAMED_BY_ID = new Set(["a", "p", "div", "img", "map", "applet", "form", "frame", "iframe"]);
const XML_LANG = attributeName("xml:lang", XML_NAMESPACE);

/** Follows XHTML 1.0, appendix C: repeats `name` as `id`, pairs `lang` with `xml:lang`, and gives boolean attributes values. */
export function addXhtmlAttributes(markup: NameMarkup, tag: StartTag): void {
  const { local, uri } = markup.name;
  const name = NAMED_BY_ID.has(local) ? tag.get("@name") : undefined;
  if (name !== undefined && tag.get("@id") === undefined) tag.set(attributeName("id"), name);
  const lang = tag.get("@lang");
  const xmlLang = tag.get(XML_LANG.key);
  if (lang !== undefined && xmlLang === undefined) tag.set(XML_LANG, lang);
  else if (xmlLang !== undefined && lang === undefined) tag.set(attributeName("lang"), xmlLang);
  if (markup.folded === "input" || markup.folded === "option" || markup.folded === "select") {
    for (const [attribute, value] of tag.all()) {
      if (value === "" && isBooleanAttribute(markupOf(attribute))) tag.set(attribute, attribute.local);
    }
  }
  if (local === "html" && uri === "" && tag.bindings.scope === tag.bindings.inherited) {
    // It is written as an attribute, so that the elements inside do not undeclare it.
    tag.set(attributeName("xmlns"), XHTML_NAMESPACE);
  }
}

function attributeNamed(attributes: readonly [Name, string][], wanted: string): [Name, string] | undefined {
  return attributes.find(([name]) => markupOf(name).folded === wanted);
}

/** The `meta` element that names the charset. It is added to the head, and taken back if the head has its own. */
export class CharsetMeta {
  private readonly buffer: ByteBuffer;
  private readonly format: Format;
  private readonly isHtml: boolean;
  private head: OpenElement | null = null;
  private start = 0;
  private end = -1;

  constructor(buffer: ByteBuffer, format: Format, isHtml: boolean) {
    this.buffer = buffer;
    this.format = format;
    this.isHtml = isHtml;
  }

  isWantedIn({ markup, parent, depth }: OpenElement): boolean {
    if (this.end >= 0 || markup.folded !== "head") return false;
    return depth === 1 || (depth === 2 && parent.markup.folded === "html");
  }

  /** `start` is where the white space before it starts. */
  write(head: OpenElement, start: number): void {
    this.head = head;
    this.start = start;
    this.buffer.piece(this.isHtml ? this.format.htmlMeta : this.format.xhtmlMeta);
    this.end = this.buffer.length;
  }

  /** Looks at one of the result's own `meta` elements, before its start tag is written. */
  yieldTo(meta: OpenElement, tag: StartTag): void {
    if (meta.parent !== this.head || meta.parent.markup.folded !== "head") return;
    const { isHtml, format } = this;
    const takesShort = isHtml && format.settings.shortCharsetMeta;
    if (!tag.has("http-equiv") && !(takesShort && tag.has("charset"))) return;
    const attributes = tag.all();
    const content = attributeNamed(attributes, "content");
    const short = takesShort ? attributeNamed(attributes, "charset") : undefined;
    const isType = attributeNamed(attributes, "http-equiv")?.[1].toLowerCase() === "content-type";
    if (short !== undefined) tag.set(short[0], format.charset);
    else if (content === undefined || !isType) return;
    else if (isHtml && !content[1].toLowerCase().includes(format.charset.toLowerCase())) {
      tag.set(content[0], `text/html; charset=${format.charset}`);
    }
    this.head = null;
    this.buffer.cut(this.start, this.end);
  }
}
