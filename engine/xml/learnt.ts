// Most text of a result stands in the source's UTF-8 already, byte for byte. The parser notes how each value is
// spelt there, so that the serializer can copy it, and most values never become strings.

/** What the bytes of a value hold. These are the lowest bits of `XmlNode.learnt`. */
export const NOT_ASCII = 1;
/** `&amp;`, `&lt;` or `&gt;`, unless `IS_RESPELT` is set too. */
export const HAS_REFERENCE = 2;
/** A `&`, `<` or `>` that stands for itself. */
export const HAS_MARKUP = 4;
export const HAS_QUOTE = 8;
/** A tab or a line end. */
export const HAS_BREAK = 16;
/** A space, or U+007F. An address has neither. */
export const HAS_SPACE = 32;
/** Something that no result spells in the same way, such as `&#65;` or a carriage return. */
export const IS_RESPELT = 64;
export const IN_SECTION = 128;
const SPELLING = 255;

/** The value has not been decoded yet. */
export const IS_UNREAD = 256;
/** No later sibling has the node's name. */
export const LAST_OF_ITS_NAME = 512;

/** From this bit on, `learnt` has the number of the value's bytes, or zero if they cannot be copied. */
export const LENGTH_SHIFT = 10;
const MAX_LENGTH = 2 ** 20 - 1;

/** The `learnt` of a new node whose value has so many bytes, of these kinds. */
export function spellingOf(kinds: number, length: number): number {
  if ((kinds & IS_RESPELT) !== 0 || length === 0 || length > MAX_LENGTH) return 0;
  return (kinds & SPELLING) | (length << LENGTH_SHIFT);
}
