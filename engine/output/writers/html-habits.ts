import { attributeName, XHTML_NAMESPACE, XML_NAMESPACE } from "../../xml/names.js";
import type { ByteBuffer } from "../encoding/byte-buffer.js";
import { AS_IT_IS } from "../encoding/escape.js";
import type { OutputSettings } from "../settings.js";
import { isBooleanAttribute, markupOf, type NameMarkup } from "./name-markup.js";
import type { OpenElement } from "./open-element.js";
import type { StartTag } from "./start-tag.js";

const NAMED_BY_ID = new Set(["a", "p", "div", "img", "map", "applet", "form", "frame", "iframe"]);
const XML_LANG = attributeName("xml:lang", XML_NAMESPACE);

/** XHTML 1.0, appendix C: `name` is repeated as `id`, `lang` and `xml:lang` go together, and flags have values. */
export function addXhtmlAttributes(markup: NameMarkup, tag: StartTag): void {
  const { local, uri } = markup.name;
  const name = NAMED_BY_ID.has(local) ? tag.get("@name") : undefined;
  if (name !== undefined && tag.get("@id") === undefined) tag.set(attributeName("id"), name);
  const [lang, xmlLang] = [tag.get("@lang"), tag.get(XML_LANG.key)];
  if (lang !== undefined && xmlLang === undefined) tag.set(XML_LANG, lang);
  else if (xmlLang !== undefined && lang === undefined) tag.set(attributeName("lang"), xmlLang);
  if (markup.folded === "input" || markup.folded === "option" || markup.folded === "select") {
    for (const [attribute, value] of tag.all()) {
      if (value === "" && isBooleanAttribute(markupOf(attribute))) tag.set(attribute, attribute.local);
    }
  }
  if (local === "html" && uri === "" && tag.bindings.scope === tag.bindings.inherited) {
    // As an attribute, so that the elements inside do not undeclare it.
    tag.set(attributeName("xmlns"), XHTML_NAMESPACE);
  }
}

/** The `meta` element that names the charset: added to the head, and taken back if the head has its own. */
export class CharsetMeta {
  private readonly buffer: ByteBuffer;
  private readonly charset: string;
  private readonly isShort: boolean;
  private head: OpenElement | null = null;
  private start = 0;
  private end = -1;

  constructor(buffer: ByteBuffer, settings: OutputSettings) {
    this.buffer = buffer;
    this.charset = settings.encoding ?? "UTF-8";
    this.isShort = settings.shortCharsetMeta === true;
  }

  isWantedIn({ markup, parent, depth }: OpenElement): boolean {
    if (this.end >= 0 || markup.folded !== "head") return false;
    return depth === 1 || (depth === 2 && parent.markup.folded === "html");
  }

  /** `start` is where the white space before it starts. */
  write(head: OpenElement, start: number, isHtml: boolean): void {
    const content = `text/html; charset=${this.charset}`;
    this.head = head;
    this.start = start;
    const attributes =
      this.isShort && isHtml ? `charset="${this.charset}"` : `http-equiv="Content-Type" content="${content}"`;
    this.buffer.text(`<meta ${attributes}${isHtml ? "" : " /"}>`, AS_IT_IS);
    this.end = this.buffer.length;
  }

  /** Called for each `meta`, before its start tag is written. */
  yieldTo(meta: OpenElement, tag: StartTag, isHtml: boolean): void {
    if (meta.parent !== this.head || meta.parent.markup.folded !== "head") return;
    const attributes = tag.all();
    const named = (wanted: string) => attributes.find(([name]) => name.local.toLowerCase() === wanted);
    const content = named("content");
    const charset = this.isShort && isHtml ? named("charset") : undefined;
    const isType = content !== undefined && named("http-equiv")?.[1].toLowerCase() === "content-type";
    if (charset === undefined && !isType) return;
    this.head = null;
    this.buffer.cut(this.start, this.end);
    if (charset !== undefined) tag.set(charset[0], this.charset);
    else if (isHtml && content !== undefined && !content[1].toLowerCase().includes(this.charset.toLowerCase())) {
      tag.set(content[0], `text/html; charset=${this.charset}`);
    }
  }
}
