/** The ways to escape text, as bits. */
export const UNESCAPED = 1;
export const IN_TEXT = 2;
export const IN_ATTRIBUTE = 4;
export const IN_HTML_ATTRIBUTE = 8;
/** In an attribute of HTML that holds an address. */
export const IN_URI = 16;
export const ANY_ESCAPING = 31;

/** For each ASCII character, the ways of escaping that change it. */
export const SPECIAL_IN = Uint8Array.from({ length: 128 }, (_, code) => {
  const character = String.fromCharCode(code);
  const everywhere = IN_TEXT | IN_ATTRIBUTE | IN_HTML_ATTRIBUTE | IN_URI;
  if (character === " " || character === "\x7f") return IN_URI;
  if (character === "\t" || character === "\n") return IN_ATTRIBUTE | IN_URI;
  if (code < 32 || "&<>".includes(character)) return everywhere;
  return character === '"' ? everywhere & ~IN_TEXT : 0;
});

const ENTITIES: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** The reference for each special character. It is "" for one that XML forbids, which only a parameter can bring. */
export const REFERENCES = Array.from({ length: 128 }, (_, code) =>
  code === 9 || code === 10 || code === 13 ? `&#${code};` : (ENTITIES[String.fromCharCode(code)] ?? ""),
);
