import { Transform, type TransformCallback } from "node:stream";

const BLOCK_BYTES = 2048;

/** Copies small chunks into blocks. A client may send one byte at a time, and each Buffer takes some hundred bytes. */
export class ChunkMerger extends Transform {
  private block: Buffer | undefined = undefined;
  private filled = 0;

  override _transform(chunk: Buffer, _encoding: string, done: TransformCallback): void {
    if (this.filled + chunk.length > BLOCK_BYTES) this.pushBlock();
    if (chunk.length > BLOCK_BYTES) this.push(chunk);
    else {
      this.block ??= Buffer.allocUnsafe(BLOCK_BYTES);
      this.filled += chunk.copy(this.block, this.filled);
    }
    done();
  }

  override _flush(done: TransformCallback): void {
    this.pushBlock();
    done();
  }

  private pushBlock(): void {
    if (this.block !== undefined) this.push(this.block.subarray(0, this.filled));
    this.block = undefined;
    this.filled = 0;
  }
}
