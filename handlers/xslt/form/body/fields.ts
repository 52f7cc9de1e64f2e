import { isUtf8 } from "node:buffer";
import { MIMEType } from "node:util";
import { type Encoding, findEncoding, ISO_8859_1, UTF_8 } from "../../../../engine/encoding/index.js";
import { takeMemory } from "../../../../engine/memory.js";
import { allocateLocalBytes } from "../../../../engine/platform.js";
import { loadBytes, type StoredBytes } from "../../../../engine/resources/uploads.js";
import type { Field } from "./document.js";
import { multipartFields, type RawField } from "./multipart.js";
import { FORM_TYPES, type PostedBody, refusal } from "./posted.js";

/** RFC 2046 allows 70 characters. Some clients use more. */
const MAX_BOUNDARY_LENGTH = 200;
const MAX_CHARSET_LENGTH = 100;
/** A byte may decode to a character that takes two. */
const MEMORY_PER_TEXT_BYTE = 2;

/** Collects fields, and stops as soon as there are too many. */
function atMost<Item>(maxFields: number, fields: Iterable<Item>): Item[] {
  const list: Item[] = [];
  for (const field of fields) {
    if (list.push(field) > maxFields) throw refusal(413, `the form has more fields than MaxFields (${maxFields})`);
  }
  return list;
}

/** A browser that says ISO-8859-1 sends windows-1252. */
function encodingNamed(label: string | undefined): Encoding | undefined {
  const encoding = label ? findEncoding(label) : undefined;
  return encoding === ISO_8859_1 ? findEncoding("windows-1252") : encoding;
}

function declaredEncoding(label: string | null | undefined): Encoding | undefined {
  if (!label) return undefined;
  const encoding = encodingNamed(label);
  if (encoding === undefined) throw refusal(415, `the charset "${label}" is not known`);
  return encoding;
}

/** U+FEFF at the start of a field is the user's text, not a byte-order mark. */
function decode(bytes: Buffer, encoding: Encoding): string {
  takeMemory(bytes.length * MEMORY_PER_TEXT_BYTE);
  return encoding === UTF_8 ? bytes.toString() : encoding.decodeLoosely(bytes);
}

/** A field with the bytes that must be decoded: its value, or else the name of its file. */
type LoadedField = RawField & { readonly text: Buffer };

const CHARSET_FIELD = Buffer.from("_charset_");

function guessEncoding(fields: readonly LoadedField[], fallback: Encoding): Encoding {
  const announced = fields
    .find(({ name }) => name.equals(CHARSET_FIELD))
    ?.text.toString("latin1", 0, MAX_CHARSET_LENGTH);
  const isUnicode = ({ name, text, charset, filename }: LoadedField) =>
    isUtf8(name) && ((charset !== undefined && filename === undefined) || isUtf8(text));
  return encodingNamed(announced) ?? (fields.every(isUnicode) ? UTF_8 : fallback);
}

function decodeFields(raw: readonly RawField[], declared: Encoding | undefined, fallback: Encoding): Field[] {
  const fields = raw.map((field) => ({ ...field, text: field.filename ?? loadBytes(field.value) }));
  const encoding = declared ?? guessEncoding(fields, fallback);
  return fields.map(({ name: rawName, value, text, charset, filename, type = "application/octet-stream" }) => {
    const name = decode(rawName, encoding);
    if (filename === undefined) return { name, value: decode(text, declaredEncoding(charset) ?? encoding) };
    // Some clients send the whole path on their own machine.
    return { name, filename: decode(text, encoding).split(/[/\\]/).at(-1) ?? "", type, content: value };
  });
}

const HEX_VALUES = Int8Array.from({ length: 256 }, (_, byte) =>
  "0123456789abcdef".indexOf(String.fromCharCode(byte).toLowerCase()),
);
const [PERCENT, PLUS, SPACE, AMPERSAND, EQUALS] = Buffer.from("%+ &=");

/** Overwrites `bytes`, whose charset is decided later. A `%` that starts no escape stands for itself. */
function percentDecode(bytes: Buffer): Buffer {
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

/** The fields are decoded in place, so that a large form is in memory once. */
function* urlEncodedFields(content: StoredBytes): Generator<RawField> {
  takeMemory(content.length);
  const body = allocateLocalBytes(content.length);
  if (content instanceof Uint8Array) body.set(content);
  else loadBytes(content, body);
  for (let start = 0; start < body.length; start++) {
    if (body[start] === AMPERSAND) continue;
    const end = body.indexOf(AMPERSAND, start);
    const field = body.subarray(start, end < 0 ? body.length : end);
    const equals = field.includes(EQUALS) ? field.indexOf(EQUALS) : field.length;
    yield { name: percentDecode(field.subarray(0, equals)), value: percentDecode(field.subarray(equals + 1)) };
    start += field.length;
  }
}

function plainField(entry: string): Field {
  const line = entry.replace(/\r?\n$/, "");
  const equals = line.indexOf("=");
  return equals < 0 ? { name: line, value: "" } : { name: line.slice(0, equals), value: line.slice(equals + 1) };
}

/** `text/plain` escapes nothing, so a line with no `=` can only be the rest of the value before it. */
function* plainFields(text: string): Generator<Field> {
  let start = 0;
  for (const { index } of text.matchAll(/\n(?=[^=\n]*=)|$/g)) {
    const entry = text.slice(start, index + 1);
    if (!/^(?:\r?\n)?$/.test(entry)) yield plainField(entry);
    start = index + 1;
  }
}

function plainEncoding(body: Buffer, fallback: Encoding): Encoding {
  const announced = /^_charset_=([\w.:-]{1,100})\r?$/m.exec(body.toString("latin1"))?.[1];
  return encodingNamed(announced) ?? (isUtf8(body) ? UTF_8 : fallback);
}

function boundaryOf({ params }: MIMEType): string {
  const boundary = params.get("boundary");
  if (boundary && boundary.length <= MAX_BOUNDARY_LENGTH) return boundary;
  throw refusal(400, `the multipart form has no boundary of 1 to ${MAX_BOUNDARY_LENGTH} characters`);
}

/** The fields of a form, in order. Throws an `HttpError` if it is malformed or has too many. */
export function readFields(
  { content, contentType, maxFields, formEncoding }: PostedBody,
  watchdog?: () => void,
): Field[] {
  const type = new MIMEType(contentType);
  const declared = declaredEncoding(type.params.get("charset"));
  const fallback = findEncoding(formEncoding) ?? UTF_8;
  if (type.essence === FORM_TYPES.plain) {
    const body = loadBytes(content);
    takeMemory(body.length * (1 + MEMORY_PER_TEXT_BYTE));
    return atMost(maxFields, plainFields((declared ?? plainEncoding(body, fallback)).decodeLoosely(body)));
  }
  const fields =
    type.essence === FORM_TYPES.multipart
      ? multipartFields(content, boundaryOf(type), watchdog)
      : urlEncodedFields(content);
  return decodeFields(atMost(maxFields, fields), declared, fallback);
}
