import { takeMemory } from "./memory.js";

/** A shorter string is not worth counting against the memory limit. */
export const LONG_STRING = 32 * 1024;

/** Asks for the memory of a string before it is made, or before V8 joins its pieces. */
export function takeStringMemory(length: number): void {
  takeMemory(2 * length);
}

const { charCodeAt } = String.prototype;

/**
 * Does what `text.charCodeAt(index)` does, four times as fast in a loop. V8 has a dozen layouts of string, and a loop
 * that has met more than four of them looks the method up again for every character.
 */
export function codeAt(text: string, index: number): number {
  return charCodeAt.call(text, index);
}

/** Whether a character is white space in XML. */
export function isSpace(code: number): boolean {
  return code <= 32 && (code === 32 || code === 10 || code === 9 || code === 13);
}

export function firstNonSpace(text: string): number {
  const { length } = text;
  let index = 0;
  while (index < length && isSpace(codeAt(text, index))) index++;
  return index;
}

export function isBlank(text: string): boolean {
  return firstNonSpace(text) === text.length;
}

/** V8 keeps a sum of strings as a tree of its pieces. Converting it to a number joins them, and frees the tree. */
export function flattened(text: string): string {
  Number(text);
  return text;
}

/**
 * V8's one shared copy of a string. Two such strings compare by address. Unlike a slice of a document's text, the
 * copy does not keep that text alive.
 */
export function intern(text: string): string {
  const holder: Record<string, true> = Object.create(null);
  holder[text] = true;
  return Object.keys(holder)[0];
}
