import { isBlank } from "../../strings.js";
import { type Name, XHTML_NAMESPACE } from "../../xml/names.js";
import type { ByteBuffer } from "../encoding/byte-buffer.js";
import { UNESCAPED } from "../encoding/escape.js";
import type { Format } from "./format.js";
import type { NameMarkup } from "./name-markup.js";

export const MEDIA_TYPES = new Map<string, string>([
  [XHTML_NAMESPACE, "application/xhtml+xml"],
  ["http://www.w3.org/2000/svg", "image/svg+xml"],
]);

/** Markup that was written for both methods: XML's form, and from `middle` on HTML's. */
interface BothForms {
  readonly start: number;
  readonly middle: number;
  readonly end: number;
}

/** Whether a result is XML, XHTML or HTML. Where `xsl:output` has no method, the first element decides. */
export class Method {
  isHtml: boolean;
  /** The result has a doctype of XHTML 1.0. */
  isXhtml = false;
  isData: boolean;
  /** The first element. */
  root: Name | undefined = undefined;
  private isOpen: boolean;
  private readonly bothForms: BothForms[] = [];
  private readonly format: Format;
  private readonly buffer: ByteBuffer;

  constructor(format: Format, buffer: ByteBuffer) {
    this.format = format;
    this.buffer = buffer;
    this.isHtml = format.settings.method === "html";
    this.isData = !this.isHtml;
    this.isOpen = format.settings.method === undefined;
  }

  /** Whether this XML could be read by an HTML parser, as XHTML often is. */
  get mayBeReadAsHtml(): boolean {
    const { format, root } = this;
    if (format.hasXhtmlDoctype || format.settings.mediaType?.includes("html")) return true;
    return root?.uri === XHTML_NAMESPACE || root?.key === "html";
  }

  get mediaType(): string {
    const { mediaType, asBrowser } = this.format.settings;
    const uri = this.isXhtml && this.root?.key === "html" ? XHTML_NAMESPACE : (this.root?.uri ?? "");
    const byResult = this.isHtml ? "text/html" : (MEDIA_TYPES.get(uri) ?? "application/xml");
    if (mediaType === undefined || !asBrowser) return mediaType ?? byResult;
    // A browser went by the result alone. Only a finer type for data, such as a feed's, changes nothing that it showed.
    const isFiner = byResult === "application/xml" && mediaType.includes("xml") && !mediaType.includes("html");
    return isFiner ? mediaType : byResult;
  }

  /** Text before the first element rules out HTML. */
  noteText(text: string): void {
    if (this.isOpen && !isBlank(text)) this.settle();
  }

  noteRoot({ name, folded }: NameMarkup): void {
    this.root = name;
    if (this.isOpen && folded === "html" && name.uri === "") this.isHtml = true;
    this.settle();
    this.isXhtml = !this.isHtml && this.format.hasXhtmlDoctype;
    this.isData = !this.isHtml && !this.isXhtml && !MEDIA_TYPES.has(name.uri);
  }

  /** Writes markup that depends on the method. Until that is known, it writes both forms. */
  write(inXml: string, inHtml: string): void {
    const { buffer } = this;
    const start = buffer.length;
    buffer.text(this.isHtml ? inHtml : inXml, UNESCAPED);
    if (!this.isOpen) return;
    const middle = buffer.length;
    buffer.text(inHtml, UNESCAPED);
    this.bothForms.push({ start, middle, end: buffer.length });
  }

  /** Keeps the method as it is now, and takes back what was written for the other. */
  settle(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    for (const { start, middle, end } of this.bothForms) {
      if (this.isHtml) this.buffer.cut(start, middle);
      else this.buffer.cut(middle, end);
    }
  }
}
