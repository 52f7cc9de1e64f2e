import { takeMemory } from "../memory.js";

const SLICE = 65_536;

/**
 * Applies a change of single characters, or of CR LF, to a text of any length. `replace` lists all its matches
 * first, and past some tens of millions V8 ends the process.
 */
export function inSlices(text: string, change: (slice: string) => string): string {
  if (text.length <= SLICE) return change(text);
  // The slices and their join are each a copy, of up to two bytes a character.
  takeMemory(text.length * 4);
  const changed: string[] = [];
  for (let start = 0, end = 0; start < text.length; start = end) {
    end = start + SLICE;
    if (text.startsWith("\r\n", end - 1) || (text.codePointAt(end - 1) ?? 0) > 0xffff) end++;
    changed.push(change(text.slice(start, end)));
  }
  return changed.join("");
}

export function replaceEach(text: string, character: RegExp, replacement: string): string {
  return inSlices(text, (slice) => slice.replace(character, replacement));
}
