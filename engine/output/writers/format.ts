import type { Encoding } from "../../encoding/index.js";
import { encodingOf } from "../encoding/charset.js";
import { LiteralTexts } from "../encoding/literal-text.js";
import { Piece } from "../encoding/piece.js";
import type { OutputSettings } from "../settings.js";
import { hasXhtmlDoctype, htmlProlog, xmlProlog } from "./prolog.js";

/** What follows from the output settings alone. It is worked out once, since that is most of the time of a small page. */
export class Format {
  readonly settings: OutputSettings;
  readonly encoding: Encoding;
  /** The encoding's name as the stylesheet wrote it. */
  readonly charset: string;
  readonly hasXhtmlDoctype: boolean;
  readonly cdataElements: ReadonlySet<string> | undefined;
  readonly literals: LiteralTexts;
  readonly htmlProlog: Piece;
  /** The `meta` elements that name the charset. */
  readonly htmlMeta: Piece;
  readonly xhtmlMeta: Piece;
  private lastXmlProlog: { readonly root: string | undefined; readonly piece: Piece } | undefined = undefined;

  constructor(settings: OutputSettings) {
    this.settings = settings;
    this.encoding = encodingOf(settings);
    this.charset = settings.encoding ?? "UTF-8";
    this.hasXhtmlDoctype = hasXhtmlDoctype(settings);
    this.cdataElements = settings.cdataSectionElements?.size ? settings.cdataSectionElements : undefined;
    this.literals = settings.literals ?? new LiteralTexts();
    this.htmlProlog = new Piece(htmlProlog(settings));
    const meta = `<meta http-equiv="Content-Type" content="text/html; charset=${this.charset}"`;
    this.htmlMeta = new Piece(settings.shortCharsetMeta ? `<meta charset="${this.charset}">` : `${meta}>`);
    this.xhtmlMeta = new Piece(`${meta} />`);
  }

  xmlProlog(root: string | undefined): Piece {
    if (this.lastXmlProlog === undefined || this.lastXmlProlog.root !== root) {
      this.lastXmlProlog = { root, piece: new Piece(xmlProlog(this.settings, root)) };
    }
    return this.lastXmlProlog.piece;
  }
}

const formats = new WeakMap<OutputSettings, Format>();

export function formatOf(settings: OutputSettings): Format {
  let format = formats.get(settings);
  if (format === undefined) {
    format = new Format(settings);
    formats.set(settings, format);
  }
  return format;
}
