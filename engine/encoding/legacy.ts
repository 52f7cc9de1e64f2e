import { latePackage } from "../late-packages.js";
import { asBuffer, decodingError, type Encoding, encodabilityTest } from "./encoding.js";

const MULTI_BYTE = new Set(["gbk", "gb18030", "big5", "euc-jp", "iso-2022-jp", "shift_jis", "euc-kr"]);

/** Browsers read these as Windows code pages. XML means the ISO standards. */
const TRUE_ISO: readonly [key: RegExp, name: string][] = [
  [/^(iso88599(1989)?|isoir148|l5|latin5|csisolatin5)$/, "ISO-8859-9"],
  [/^iso885911$/, "ISO-8859-11"],
];

/** Other names, from iconv and Java, for the encodings that browsers know. */
const ALIASES: readonly [key: RegExp, label: string][] = [
  [/^(?:iso)?8859(\d\d?)$/, "iso-8859-$1"],
  [/^(?:cp|windows)(125\d|874)$/, "windows-$1"],
  [/^(?:cp932|shiftjis|sjiswin|sjisopen)$/, "shift_jis"],
  [/^(?:cp936|euccn|cngb|gb13000)$/, "gbk"],
  [/^(?:cp949|mscp949|euckr|uhc)$/, "euc-kr"],
  [/^(?:cp950|big5|bigfive)$/, "big5"],
  [/^(?:eucjp(?:ms|win|open)?|ujis)$/, "euc-jp"],
  [/^iso2022jp$/, "iso-2022-jp"],
  [/^latin9$/, "iso-8859-15"],
  [/^macroman$/, "macintosh"],
];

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
    canEncode: encodabilityTest(survives),
    encode: (text) => asBuffer(encode(text)),
  };
}

const loaded = new Map<string, Encoding>();

/** The encoding of the web with a label in lower case. `key` is the label with only its letters and digits. */
export function findLegacyEncoding(label: string, key: string): Encoding | undefined {
  const alias = ALIASES.find(([pattern]) => pattern.test(key));
  const name =
    TRUE_ISO.find(([pattern]) => pattern.test(key))?.[1] ??
    latePackage("@exodus/bytes/encoding-lite.js").labelToName(alias === undefined ? label : key.replace(...alias));
  if (name === null || /^(replacement|x-user-defined|UTF-)/.test(name)) return undefined;
  const encoding = loaded.get(name) ?? legacyEncoding(name);
  loaded.set(name, encoding);
  return encoding;
}
