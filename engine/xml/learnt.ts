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
/** The bytes are those of an external entity, and not the document's. */
export const IN_ENTITY = 256;
const SPELLING = 511;

/** The value has not been decoded yet. */
export const IS_UNREAD = 512;
/** No later sibling has the node's name. */
export const LAST_OF_ITS_NAME = 1024;

/** From this bit on, `learnt` has the number of the value's bytes, or zero if its spelling is not known. */
export const LENGTH_SHIFT = 11;
const MAX_LENGTH = 2 ** 19 - 1;

/** The `learnt` of a new node whose value has so many bytes, of these kinds. */
export function spellingOf(kinds: number, length: number): number {
  return length === 0 || length > MAX_LENGTH ? 0 : (kinds & SPELLING) | (length << LENGTH_SHIFT);
}
