import type { LiteralTexts } from "./encoding/literal-text.js";

export type OutputMethod = "xml" | "html" | "text";

/** The attributes of `xsl:output`. What is left out takes the method's default. */
export interface OutputSettings {
  readonly method?: OutputMethod;
  readonly version?: string;
  readonly encoding?: string;
  readonly omitXmlDeclaration?: boolean;
  readonly standalone?: boolean;
  readonly doctypePublic?: string;
  readonly doctypeSystem?: string;
  /** The `Name.key` of each element whose text is written as CDATA sections. */
  readonly cdataSectionElements?: ReadonlySet<string>;
  readonly indent?: boolean;
  readonly mediaType?: string;
  /** HTML names its charset with `<meta charset>`, as Chromium's libxml2 does, and not with `http-equiv`. */
  readonly shortCharsetMeta?: boolean;
  /** Writes the result so that a browser shows what it showed when it ran the stylesheet itself. */
  readonly asBrowser?: boolean;
  /** The texts of the stylesheet that makes the result, which are encoded only once. */
  readonly literals?: LiteralTexts;
}

/** A result as it is sent or stored. */
export interface Serialized {
  readonly bytes: Buffer;
  readonly text: string;
  readonly method: OutputMethod;
  /** The declared `media-type`, or else that of HTML, plain text, XHTML, SVG or XML. It has no charset. */
  readonly mediaType: string;
  readonly encoding: string;
}
