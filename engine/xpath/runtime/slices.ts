const SLICE_LENGTH = 65_536;

/** Rewrites a text a slice at a time. A global `replace` lists all its matches first, and V8 aborts at too many. */
export function inSlices(text: string, rewrite: (slice: string) => string): string {
  if (text.length <= SLICE_LENGTH) return rewrite(text);
  let result = "";
  for (let start = 0; start < text.length; ) {
    let end = Math.min(start + SLICE_LENGTH, text.length);
    if ((text.charCodeAt(end - 1) & 0xfc00) === 0xd800) end++;
    result += rewrite(text.slice(start, end));
    start = end;
  }
  return result;
}

/** Frees the joints of a string that was added up from many pieces. Reading a number from it makes V8 do that. */
export function flattened(text: string): string {
  Number(text);
  return text;
}
