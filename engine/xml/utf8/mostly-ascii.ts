// Western text is ASCII with an accent or a curly quote here and there, and V8 decodes all of such a text slowly.
// Joining slices around those few characters makes a feed's parse a tenth quicker.

const HIGH_BITS = 0x80808080;
const MAX_CHARACTERS = 6;
/** From this length on, Node has a quick decoder of its own. */
const MAX_BYTES = 1024;

/** Decodes valid UTF-8, of which `latin1` is a copy. Undefined if there is no copy, or the text is of another kind. */
export function decodeMostlyAscii(bytes: DataView, latin1: string, start: number, end: number): string | undefined {
  if (latin1 === "" || end - start > MAX_BYTES) return undefined;
  let text = "";
  let plain = start;
  for (let at = start, count = 0; ; count++) {
    while (at + 4 <= end && (bytes.getInt32(at, true) & HIGH_BITS) === 0) at += 4;
    while (at < end && bytes.getUint8(at) < 0x80) at++;
    if (at === end) return text + latin1.slice(plain, end);
    const lead = bytes.getUint8(at);
    if (lead >= 0xf0 || count === MAX_CHARACTERS || (count > 0 && at === plain)) return undefined;
    const length = lead < 0xe0 ? 2 : 3;
    let code = ((lead & 0x1f) << 6) | (bytes.getUint8(at + 1) & 0x3f);
    if (length === 3) code = (code << 6) | (bytes.getUint8(at + 2) & 0x3f);
    text += latin1.slice(plain, at) + String.fromCharCode(code);
    at += length;
    plain = at;
  }
}
