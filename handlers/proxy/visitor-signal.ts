import type { ServerResponse } from "node:http";
import type { RequestSignal } from "../../engine/resources/network/http-message.js";
import { whenAbandoned } from "../core/messages.js";

/**
 * Aborts when `Request.signal` does. In Node 20 a real signal is slow to make and lasts until a full collection, and
 * every proxied request needs one.
 */
export class VisitorSignal implements RequestSignal {
  reason: Error | undefined = undefined;
  onabort: (() => void) | null = null;

  constructor(outgoing: ServerResponse) {
    whenAbandoned(outgoing, () => {
      this.reason = new DOMException("This operation was aborted", "AbortError");
      this.onabort?.();
    });
  }

  get aborted(): boolean {
    return this.reason !== undefined;
  }
}
