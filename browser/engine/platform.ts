// Replaces engine/platform.ts in the bundle.

const encoder = new TextEncoder();

/** A page has only URLs, and shows them whole. */
export const displayPath = (url: string): string => url;
export const fileOf = displayPath;

export const defaultBaseUri = (): string => document.baseURI;

export function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export function decodeHtmlEntities(text: string): string {
  return new DOMParser().parseFromString(`<body>${text}`, "text/html").body.textContent;
}

export const allocateBytes = (size: number): Uint8Array => new Uint8Array(size);
export const allocateLocalBytes = allocateBytes;

export function copyBytes(source: Uint8Array, length: number, target: Uint8Array, at: number): void {
  target.set(source.subarray(0, length), at);
}

export function writeUtf16(text: string, target: Uint8Array): void {
  const units = new DataView(target.buffer, target.byteOffset);
  for (let index = 0; index < text.length; index++) units.setUint16(2 * index, text.charCodeAt(index), true);
}

export function writeUtf8(text: string, target: Uint8Array, at: number): number {
  return encoder.encodeInto(text, target.subarray(at)).written;
}

export const utf8Length = (text: string): number => encoder.encode(text).length;
