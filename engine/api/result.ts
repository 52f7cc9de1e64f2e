import { resolve } from "node:path";
import type { ResponseControl } from "../extensions/effects/effects.js";
import type { Serialized } from "../output/settings.js";
import { writeFile } from "../resources/files.js";

/** What a transform made. */
export class TransformResult {
  /** The status and headers that the stylesheet asked for. */
  readonly response: ResponseControl;
  readonly #serialized: Serialized;

  constructor(serialized: Serialized, response: ResponseControl) {
    this.#serialized = serialized;
    this.response = response;
  }

  /** The result in its `encoding`. */
  get bytes(): Buffer {
    return this.#serialized.bytes;
  }

  get text(): string {
    return this.#serialized.text;
  }

  /** Such as `text/html`, with no charset. */
  get mediaType(): string {
    return this.#serialized.mediaType;
  }

  get encoding(): string {
    return this.#serialized.encoding;
  }

  /** Replaces a file in one step, or writes to a stream, which is left open. */
  async writeTo(target: string | NodeJS.WritableStream): Promise<void> {
    if (typeof target === "string") return writeFile(resolve(target), this.bytes, false);
    await new Promise<void>((done, fail) => target.write(this.bytes, (error) => (error ? fail(error) : done())));
  }
}
