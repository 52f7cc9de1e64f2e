import { isUtf8 } from "node:buffer";
import { MIMEType } from "node:util";
import { type Encoding, findEncoding, ISO_8859_1, UTF_8 } from "../../../engine/encoding/index.js";
import { HttpError } from "../../core/http-error.js";
import type { XsltOptions } from "../options.js";
import type { Field } from "./document.js";
import { multipartFields, type RawField } from "./multipart.js";

type FormSettings = Pick<XsltOptions, "MaxFields" | "FormEncoding">;

function checkCount(fields: number, { MaxFields }: FormSettings): void {
  if (fields <= MaxFields) return;
  throw new HttpError(413, `the form has more fields than MaxFields (${MaxFields})`, { expose: true });
}

/** A browser that says ISO-8859-1 sends windows-1252. */
function encodingNamed(label: string | undefined): Encoding | undefined {
  const encoding = label ? findEncoding(label) : undefined;
  return encoding === ISO_8859_1 ? findEncoding("windows-1252") : encoding;
}

function declaredEncoding(label: string | null | undefined): Encoding | undefined {
  if (!label) return undefined;
  const encoding = encodingNamed(label);
  if (encoding === undefined) throw new HttpError(415, `the charset "${label}" is not known`, { expose: true });
  return encoding;
}

/** U+FEFF at the start of a field is the user's text, not a byte-order mark. */
function decode(bytes: Buffer, encoding: Encoding): string {
  return encoding === UTF_8 ? bytes.toString() : encoding.decodeLoosely(bytes);
}

function guessEncoding(fields: readonly RawField[], fallback: Encoding): Encoding {
  const announced = fields.find(({ name }) => name.length === 9 && name.toString("latin1") === "_charset_");
  const isUnicode = ({ name, value, charset, filename }: RawField) =>
    isUtf8(name) && (filename ? isUtf8(filename) : charset !== undefined || isUtf8(value));
  return encodingNamed(announced?.value.toString("latin1", 0, 100)) ?? (fields.every(isUnicode) ? UTF_8 : fallback);
}

function decodeFields(fields: readonly RawField[], declared: Encoding | undefined, settings: FormSettings): Field[] {
  const encoding = declared ?? guessEncoding(fields, settings.FormEncoding);
  checkCount(fields.length, settings);
  return fields.map(({ name: rawName, value, charset, filename, type = "application/octet-stream" }) => {
    const name = decode(rawName, encoding);
    if (filename === undefined) return { name, value: decode(value, declaredEncoding(charset) ?? encoding) };
    // Some clients send the whole path on their own machine.
    const lastName = decode(filename, encoding).split(/[/\\]/).at(-1) ?? "";
    return { name, value: value.toString("base64"), upload: { filename: lastName, type, size: value.length } };
  });
}

const HEX_VALUES = Int8Array.from({ length: 256 }, (_, byte) =>
  "0123456789abcdef".indexOf(String.fromCharCode(byte).toLowerCase()),
);
const [PERCENT, PLUS, SPACE] = Buffer.from("%+ ");

/** To bytes, not to text, because the charset is decided later. A `%` that starts no escape stands for itself. */
function percentDecode(text: string): Buffer {
  const bytes = Buffer.from(text, "latin1");
  let length = 0;
  for (let i = 0; i < bytes.length; i++) {
    const mayEscape = bytes[i] === PERCENT && i + 2 < bytes.length;
    const escaped = mayEscape ? (HEX_VALUES[bytes[i + 1]] << 4) | HEX_VALUES[bytes[i + 2]] : -1;
    if (escaped < 0) bytes[length++] = bytes[i] === PLUS ? SPACE : bytes[i];
    else {
      bytes[length++] = escaped;
      i += 2;
    }
  }
  return bytes.subarray(0, length);
}

function urlEncodedFields(body: Buffer, settings: FormSettings): RawField[] {
  const fields: RawField[] = [];
  for (const [, name, value] of body.toString("latin1").matchAll(/(?=[^&])([^&=]*)=?([^&]*)/g)) {
    checkCount(fields.push({ name: percentDecode(name), value: percentDecode(value) }), settings);
  }
  return fields;
}

/** `text/plain` escapes nothing, so a line with no `=` can only be the rest of the value before it. */
function plainFields(text: string, settings: FormSettings): Field[] {
  const starts: number[] = [0];
  for (const { index } of text.matchAll(/\n[^=\n]*=/g)) checkCount(starts.push(index + 1), settings);
  return starts.flatMap((start, i) => {
    const entry = text.slice(start, starts[i + 1]).replace(/\r?\n$/, "");
    const equals = entry.indexOf("=");
    if (equals >= 0) return [{ name: entry.slice(0, equals), value: entry.slice(equals + 1) }];
    return entry === "" ? [] : [{ name: entry, value: "" }];
  });
}

function plainEncoding(body: Buffer, fallback: Encoding): Encoding {
  const announced = /^_charset_=([\w.:-]{1,100})\r?$/m.exec(body.toString("latin1"))?.[1];
  return encodingNamed(announced) ?? (isUtf8(body) ? UTF_8 : fallback);
}

export const FORM_TYPES = ["application/x-www-form-urlencoded", "text/plain", "multipart/form-data"];

/** A form's fields in order. `contentType` is one of `FORM_TYPES`, with its parameters. */
export async function readFields(body: Buffer, contentType: string, settings: FormSettings): Promise<Field[]> {
  const { essence, params } = new MIMEType(contentType);
  const declared = declaredEncoding(params.get("charset"));
  if (essence === "text/plain") {
    return plainFields((declared ?? plainEncoding(body, settings.FormEncoding)).decodeLoosely(body), settings);
  }
  if (essence !== "multipart/form-data") return decodeFields(urlEncodedFields(body, settings), declared, settings);
  const boundary = params.get("boundary");
  if (!boundary || boundary.length > 200) {
    throw new HttpError(400, "the multipart form has no boundary of 1 to 200 characters", { expose: true });
  }
  return decodeFields(
    await multipartFields(body, boundary, (count) => checkCount(count, settings)),
    declared,
    settings,
  );
}
