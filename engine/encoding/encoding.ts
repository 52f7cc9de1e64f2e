export interface Encoding {
  /** The preferred name, as it goes into a declaration or a Content-Type. */
  readonly name: string;
  /** Whether it can hold every character. */
  readonly unicode: boolean;
  /** Drops a byte-order mark. Throws a `DecodingError` on bytes that are not of this encoding. */
  decode(bytes: Uint8Array): string;
  /** As `decode`, but bad bytes become U+FFFD. */
  decodeLoosely(bytes: Uint8Array): string;
  canEncode(codePoint: number): boolean;
  /** The text must hold only characters for which `canEncode` is true. */
  encode(text: string): Buffer;
}

export class DecodingError extends Error {
  /** The text before the bad bytes, from which a caller can tell their line and column. */
  readonly before: string;

  constructor(encoding: string, before: string) {
    super(`the bytes are not valid ${encoding}`);
    this.before = before;
  }
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** The error for a loosely decoded text, in which the first U+FFFD stands for the bad bytes. */
export function decodingError(encoding: string, loose: string): DecodingError {
  const at = loose.indexOf("\uFFFD");
  return new DecodingError(encoding, at < 0 ? loose : loose.slice(0, at));
}

export function withoutUtf8Mark(bytes: Uint8Array): Buffer {
  return asBuffer(bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? bytes.subarray(3) : bytes);
}

/** Makes a `canEncode` that remembers its answers, in a bounded table, from a slow test of one character. */
export function encodabilityTest(survives: (character: string) => boolean): (codePoint: number) => boolean {
  const answers = new Map<number, boolean>();
  return (codePoint) => {
    const answer = answers.get(codePoint) ?? survives(String.fromCodePoint(codePoint));
    if (codePoint <= 0xffff) answers.set(codePoint, answer);
    return answer;
  };
}
