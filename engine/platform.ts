// All that parsing, compiling and transforming take from Node. The browser's bundle has browser/engine/platform.ts
// in place of this file, so the files on that path must not use Node's modules, `Buffer` or `process` themselves.
import { isAbsolute, relative, sep } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { latePackage } from "./late-packages.js";

export { isAscii, isUtf8 } from "node:buffer";
export { unescape as percentDecoded } from "node:querystring";

/** A path as a person would type it: relative, if it is under the working directory. */
export function displayPath(file: string): string {
  const short = isAbsolute(file) ? relative(process.cwd(), file) : file;
  return short === "" || short.startsWith("..") ? file : short;
}

/** The path of a `file:` URI; any other URI as it is. */
export function fileOf(uri: string): string {
  try {
    return uri.startsWith("file:") ? fileURLToPath(uri) : uri;
  } catch {
    return uri;
  }
}

/** The base of references in a text that has no address: the working directory. */
export function defaultBaseUri(): string {
  return pathToFileURL(process.cwd() + sep).href;
}

/** Replaces HTML's named references, such as `&nbsp;`. Unknown ones stay. */
export function decodeHtmlEntities(text: string): string {
  return latePackage("entities/decode").decodeHTMLStrict(text);
}

/** Uninitialized bytes. Small ones may share their memory with others. */
export function allocateBytes(size: number): Buffer {
  return Buffer.allocUnsafe(size);
}

const WASM_PAGE = 65_536;
const LARGE_BLOCK = 2 * 1024 * 1024;

declare const WebAssembly: { Memory: new (pages: { initial: number; maximum: number }) => { buffer: ArrayBuffer } };

/**
 * Uninitialized bytes that cannot be transferred to another thread. glibc's malloc keeps freed blocks of up to 32 MB
 * for each thread, so large ones are WebAssembly memory, which goes straight back to the system.
 */
export function allocateLocalBytes(size: number): Buffer {
  if (size < LARGE_BLOCK) return Buffer.allocUnsafe(size);
  const pages = Math.ceil(size / WASM_PAGE);
  try {
    return Buffer.from(new WebAssembly.Memory({ initial: pages, maximum: pages }).buffer, 0, size);
  } catch {
    // There is no WebAssembly under `--jitless`, and no room for its guard pages under `ulimit -v`.
    return Buffer.allocUnsafe(size);
  }
}

export function copyBytes(source: Buffer, length: number, target: Buffer, at: number): void {
  source.copy(target, at, 0, length);
}

/** Writes the units of a text, low byte first, at the start of a target that has room for them. */
export function writeUtf16(text: string, target: Buffer): void {
  target.write(text, 0, "utf16le");
}

/** Returns the number of bytes written. */
export function writeUtf8(text: string, target: Buffer, at: number): number {
  return target.write(text, at, "utf8");
}

export function utf8Length(text: string): number {
  return Buffer.byteLength(text);
}
