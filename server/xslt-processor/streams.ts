// Reads the start of a stream without taking it from its reader.
import { finished, Readable } from "node:stream";
import { decompressed } from "../../engine/resources/network/http-body.js";
import type { Request } from "../../handlers/core/request.js";
import { reserveMemory } from "../../handlers/shared/memory.js";

const MAX_HELD_SIZE = 2 ** 20;
/** A page of a known length is ready and only has to arrive. Any other may be written slowly on purpose. */
const MAX_HOLD_MS = { knownLength: 2000, unknownLength: 100 };

export interface Start {
  readonly bytes: Buffer;
  readonly isWhole: boolean;
}

/** Reads what comes of a stream at once. Unless that is the whole, it is put back for the next reader. */
export function peek(request: Request, body: Readable): Promise<Start> {
  return new Promise((resolve) => {
    const chunks: Buffer[] = [];
    let size = 0;
    let isStopped = false;
    const stop = (isWhole = false) => {
      if (isStopped) return;
      isStopped = true;
      clearTimeout(timer);
      stopWatching();
      body.off("data", take).pause();
      const bytes = Buffer.concat(chunks);
      if (!isWhole && !body.destroyed) body.unshift(bytes);
      resolve({ bytes, isWhole });
    };
    const take = (chunk: Buffer | string) => {
      chunks.push(typeof chunk === "string" ? Buffer.from(chunk) : chunk);
      size += chunk.length;
      if (size > MAX_HELD_SIZE) stop();
      else reserveMemory(request, chunk.length, "fetch").catch(() => stop());
    };
    const timer = setTimeout(
      stop,
      MAX_HOLD_MS[request.response.length === undefined ? "unknownLength" : "knownLength"],
    );
    const stopWatching = finished(body, { writable: false }, (error) => stop(!error));
    body.on("data", take).resume();
  });
}

/** Decompresses as much as it can, up to about `maxSize`. The bytes may end anywhere, or be in an unknown coding. */
export async function decodeStart(bytes: Buffer, coding: string | undefined, maxSize: number): Promise<Start> {
  if (coding === undefined) return { bytes, isWhole: true };
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of decompressed(Readable.from([bytes]), coding)) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > maxSize) return { bytes: Buffer.concat(chunks), isWhole: false };
    }
    return { bytes: Buffer.concat(chunks), isWhole: true };
  } catch {
    return { bytes: Buffer.concat(chunks), isWhole: false };
  }
}
