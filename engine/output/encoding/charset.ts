// biome-ignore-all lint/suspicious/noControlCharactersInRegex: ASCII starts with control characters

import { type Encoding, findEncoding, UTF_8 } from "../../encoding/index.js";
import { inSlices } from "../../encoding/slices.js";
import { TransformError } from "../../errors.js";
import { allocateBytes } from "../../platform.js";
import { codeAt } from "../../strings.js";
import type { OutputMethod, OutputSettings, Serialized } from "../settings.js";
import { codeTableOf } from "./code-table.js";

const NOT_ASCII = /[^\0-\x7f]/gu;

export function encodingOf({ encoding }: OutputSettings): Encoding {
  if (encoding === undefined) return UTF_8;
  const found = findEncoding(encoding);
  if (found === undefined) throw new TransformError(`the output encoding "${encoding}" is not supported`);
  return found;
}

/** Rewrites each character that the encoding lacks. */
export function replaceUnencodable(text: string, encoding: Encoding, replace: (code: number) => string): string {
  if (encoding.unicode) return text;
  const rewrite = (character: string): string => {
    const code = character.codePointAt(0) as number;
    return encoding.canEncode(code) ? character : replace(code);
  };
  return inSlices(text, (slice) => slice.replace(NOT_ASCII, rewrite));
}

export class UnencodableError extends TransformError {
  override readonly name = "TransformError";
}

function firstUnencodable(text: string, encoding: Encoding): number | undefined {
  const { entries, isUtf8 } = codeTableOf(encoding);
  const { length } = text;
  for (let index = text.search(NOT_ASCII); index >= 0 && index < length; index++) {
    const unit = codeAt(text, index);
    if (unit < 128 || (!isUtf8 && entries[unit] !== 0)) continue;
    const code = text.codePointAt(index) as number;
    if (code > 0xffff) index++;
    if (!encoding.canEncode(code)) return code;
  }
  return undefined;
}

/** Checks text for a part of the result in which a character reference means nothing, such as "a comment". */
export function requireEncodable(text: string, encoding: Encoding, part: string): void {
  const code = encoding.unicode ? undefined : firstUnencodable(text, encoding);
  if (code === undefined) return;
  const character = `"${String.fromCodePoint(code)}" (U+${code.toString(16).toUpperCase().padStart(4, "0")})`;
  throw new UnencodableError(
    `${encoding.name} has no ${character}, and ${part} cannot hold a character reference: use encoding="UTF-8"`,
  );
}

const hasUtf8Mark = (bytes: Uint8Array): boolean => bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;

/** A result that was made as text or as bytes. The other form is made when it is first asked for. */
export class SerializedText implements Serialized {
  readonly method: OutputMethod;
  readonly mediaType: string;
  readonly encoding: string;
  private readonly charset: Encoding;
  private decoded: string | undefined;
  private encoded: Buffer | undefined;

  constructor(content: string | Buffer, method: OutputMethod, mediaType: string, charset: Encoding) {
    this.decoded = typeof content === "string" ? content : undefined;
    this.encoded = typeof content === "string" ? undefined : content;
    this.method = method;
    this.mediaType = mediaType;
    this.encoding = charset.name;
    this.charset = charset;
  }

  get text(): string {
    // A decoder drops a byte-order mark, but here it is the stylesheet's own text, as at the start of a CSV file.
    this.decoded ??=
      (this.method === "text" && hasUtf8Mark(this.bytes) ? "\ufeff" : "") + this.charset.decodeLoosely(this.bytes);
    return this.decoded;
  }

  get bytes(): Buffer {
    this.encoded ??= this.decoded ? this.charset.encode(this.decoded) : allocateBytes(0);
    return this.encoded;
  }
}
