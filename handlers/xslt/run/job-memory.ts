import type { Request } from "../../core/request.js";
import { countMemory, releaseMemory, reserveMemory, tryReserveMemory } from "../../shared/memory.js";

/** The part of a request's memory that one job holds while it runs. With no request, as at start-up, it is free. */
export class JobMemory {
  private held = 0;

  constructor(private readonly request: Request | undefined) {}

  tryReserve(bytes: number): boolean {
    if (this.request && !tryReserveMemory(this.request, bytes)) return false;
    this.held += bytes;
    return true;
  }

  /** Waits for room, as `reserveMemory` does. */
  async reserve(bytes: number): Promise<void> {
    if (this.request) await reserveMemory(this.request, bytes);
    this.held += bytes;
  }

  /** Ends the job. Its trees are garbage now, but its result stays in memory until the client has read it. */
  release(resultBytes = 0): void {
    const { request, held } = this;
    this.held = 0;
    if (request === undefined) return;
    if (resultBytes > 0) countMemory(request, resultBytes);
    if (held > 0) releaseMemory(request, held);
  }
}
