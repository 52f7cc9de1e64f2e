import { displayPath, XmlError } from "../errors.js";
import { lazily } from "../late-packages.js";
import { takeMemory } from "../memory.js";
import { fileOf } from "../platform.js";
import { tooLarge } from "../resources/policy.js";

const zlib = lazily<typeof import("node:zlib")>("node:zlib");

const SIGNATURES: readonly [format: string, start: readonly number[]][] = [
  ["gzip", [0x1f, 0x8b]],
  ["zip", [0x50, 0x4b, 0x03, 0x04]],
  ["bzip2", [0x42, 0x5a, 0x68]],
  ["xz", [0xfd, 0x37, 0x7a, 0x58, 0x5a]],
  ["zstd", [0x28, 0xb5, 0x2f, 0xfd]],
];
const USUAL_RATIO = 8;

/** The size of the result is not known, so each attempt is given a limit, and the memory for it, in advance. */
function gunzip(bytes: Uint8Array, uri: string, maxSize: number): Uint8Array {
  for (let wanted = bytes.length * USUAL_RATIO; ; wanted *= 2) {
    const maxOutputLength = Math.min(wanted, maxSize);
    takeMemory(maxOutputLength * 2);
    try {
      return zlib().gunzipSync(bytes, { maxOutputLength });
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      const file = uri === "" ? undefined : fileOf(uri);
      if (code !== "ERR_BUFFER_TOO_LARGE") throw new XmlError(`the gzip file is damaged: ${message}`, { file });
      if (wanted >= maxSize) throw tooLarge(file === undefined ? "the document" : displayPath(file), maxSize);
    }
  }
}

/** Unpacks a gzipped document, as libxml2 does. What a client posts is unpacked only by its Content-Encoding. */
export function unpacked(bytes: Uint8Array, uri: string, maxSize: number, untrusted = false): Uint8Array {
  const format = SIGNATURES.find(([, start]) => start.every((byte, at) => bytes[at] === byte))?.[0];
  if (format === undefined) return bytes;
  if (format === "gzip" && !untrusted) return gunzip(bytes, uri, maxSize);
  throw new XmlError(`this is compressed with ${format}; unpack it first`, {
    file: uri === "" ? undefined : fileOf(uri),
  });
}
