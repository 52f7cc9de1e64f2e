import { latePackage } from "../late-packages.js";
import { asBuffer, decodingError, type Encoding } from "./encoding.js";

const MULTI_BYTE = new Set(["gbk", "gb18030", "big5", "euc-jp", "iso-2022-jp", "shift_jis", "euc-kr"]);

/** Browsers read these as Windows code pages. XML means the ISO standards. */
const TRUE_ISO: readonly [label: RegExp, name: string][] = [
  [/^(iso[-_]?8859-?9(:1989)?|iso-ir-148|l5|latin-?5|csisolatin5)$/, "ISO-8859-9"],
  [/^iso[-_]?8859-?11$/, "ISO-8859-11"],
];

/** Names that iconv knows and browsers do not. */
const ALIASES = new Map([
  ["cp932", "shift_jis"],
  ["cp936", "gbk"],
  ["cp949", "euc-kr"],
  ["cp950", "big5"],
  ["cp874", "windows-874"],
  ["euc-cn", "gbk"],
  ["eucjp", "euc-jp"],
  ["euckr", "euc-kr"],
  ["latin9", "iso-8859-15"],
  ["latin-9", "iso-8859-15"],
  ["macroman", "macintosh"],
]);

function codecOf(id: string) {
  if (MULTI_BYTE.has(id)) {
    const { createMultibyteDecoder, createMultibyteEncoder } = latePackage("@exodus/bytes/multi-byte.js");
    return { decoder: createMultibyteDecoder, encode: createMultibyteEncoder(id) };
  }
  const { createSinglebyteDecoder, createSinglebyteEncoder } = latePackage("@exodus/bytes/single-byte.js");
  return { decoder: createSinglebyteDecoder, encode: createSinglebyteEncoder(id) };
}

function legacyEncoding(name: string): Encoding {
  const id = name.toLowerCase();
  const { decoder, encode } = codecOf(id);
  const decodeLoosely = (bytes: Uint8Array) => decoder(id, true)(bytes);
  const encodable = new Map<number, boolean>();
  // Some characters encode as another (¥ as \ in Shift_JIS), so only a round trip proves it.
  const survives = (character: string): boolean => {
    try {
      return decodeLoosely(encode(character)) === character;
    } catch {
      return false;
    }
  };
  return {
    name,
    unicode: false,
    decode(bytes) {
      try {
        return decoder(id)(bytes);
      } catch {
        throw decodingError(name, decodeLoosely(bytes));
      }
    },
    decodeLoosely,
    canEncode(codePoint) {
      const known = encodable.get(codePoint) ?? survives(String.fromCodePoint(codePoint));
      encodable.set(codePoint, known);
      return known;
    },
    encode: (text) => asBuffer(encode(text)),
  };
}

const loaded = new Map<string, Encoding>();

/** The legacy encoding with a label in lower case. */
export function findLegacyEncoding(label: string): Encoding | undefined {
  const name =
    TRUE_ISO.find(([pattern]) => pattern.test(label))?.[1] ??
    latePackage("@exodus/bytes/encoding-lite.js").labelToName(ALIASES.get(label) ?? label);
  if (name === null || /^(replacement|x-user-defined|UTF-)/.test(name)) return undefined;
  const encoding = loaded.get(name) ?? legacyEncoding(name);
  loaded.set(name, encoding);
  return encoding;
}
