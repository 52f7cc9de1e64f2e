import { HttpError, RETRY_AFTER } from "../core/http-error.js";

/** What memory is for: the body that a client sends, a body that is fetched, or trees and results. */
export type MemoryUse = "upload" | "fetch" | "work";

/** The memory that one request holds. */
export class Reservation {
  bytes = 0;
  /** The part of `bytes` that is for its upload. */
  uploadBytes = 0;
  /** The request has finished. Work that it left behind, such as a fetch, must not take what nobody will release. */
  isClosed = false;

  /** A client that has sent a body is told that it is too large, whatever the memory was needed for. */
  constructor(readonly hasBody = false) {}
}

interface Claim {
  readonly reservation: Reservation;
  readonly bytes: number;
  readonly use: MemoryUse;
}

/** The two ways to end a claim's wait. */
interface Waiter {
  grant(): void;
  refuse(): void;
}

type Totals = Readonly<Reservation>;

/** Large requests may fill this part of a limit. The rest is kept for small ones, so that those seldom wait. */
const LARGE_SHARE = 7 / 8;
const SMALL_REQUEST_SHARE = 1 / 64;
const SMALL_UPLOAD_BYTES = 256 * 1024;
/** A client decides how long its upload holds memory, so uploads together get only this part of the budget. */
const UPLOAD_SHARE = 1 / 3;
const MAX_WAIT_MS = 5000;

const TOO_LARGE_STATUS: Readonly<Record<MemoryUse, number>> = { upload: 413, fetch: 502, work: 500 };

/** Shares out `MemoryBudget` among the requests in flight. */
export class MemoryBudget {
  private readonly total = new Reservation();
  /** The oldest is first. */
  private readonly waiting = new Map<Claim, Waiter>();

  constructor(
    readonly size: number,
    private readonly maxWaitMs = MAX_WAIT_MS,
  ) {}

  get used(): number {
    return this.total.bytes;
  }

  /** The most that one request can ever hold. */
  get largest(): number {
    return Math.floor(this.size * LARGE_SHARE);
  }

  /** Takes the bytes if they are free now. */
  tryTake(reservation: Reservation, bytes: number, use: MemoryUse): boolean {
    if (!this.fits({ reservation, bytes, use }, this.total)) return false;
    this.count(reservation, bytes, use);
    return true;
  }

  /** Takes the bytes as soon as they are free. Rejects with an `HttpError`, or with the reason of the signal. */
  async take(reservation: Reservation, bytes: number, use: MemoryUse, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    if (this.tryTake(reservation, bytes, use)) return;
    const claim = { reservation, bytes, use };
    if (!this.fits(claim, reservation)) throw this.tooLarge(reservation.hasBody ? "upload" : use);
    // A request waits only for memory that no waiting request holds, so requests never wait for each other in a circle.
    while (!this.fits(claim, this.heldByWaiting(reservation))) {
      if (!this.refuseLargerThan(claim)) throw this.busy();
    }
    await this.wait(claim, signal);
  }

  /** Gives back some of what was taken for a use. */
  release(reservation: Reservation, bytes: number, use: MemoryUse): void {
    const held = use === "upload" ? reservation.uploadBytes : reservation.bytes - reservation.uploadBytes;
    this.count(reservation, -Math.min(bytes, held), use);
    this.wakeWaiting();
  }

  releaseAll(reservation: Reservation): void {
    this.count(reservation, -reservation.uploadBytes, "upload");
    this.count(reservation, -reservation.bytes, "work");
    reservation.isClosed = true;
    this.wakeWaiting();
  }

  /** Counts the bytes as taken, whether or not they are free. */
  count(reservation: Reservation, bytes: number, use: MemoryUse): void {
    if (reservation.isClosed) return;
    reservation.bytes += bytes;
    this.total.bytes += bytes;
    if (use !== "upload") return;
    reservation.uploadBytes += bytes;
    this.total.uploadBytes += bytes;
  }

  private wakeWaiting(): void {
    for (const [claim, waiter] of this.waiting) {
      if (this.tryTake(claim.reservation, claim.bytes, claim.use)) waiter.grant();
    }
  }

  /**
   * Refuses the waiting request that holds the most, if that is more than the claimant would hold with its claim.
   * So a page that grows without end gives way to an ordinary one, whichever asked last.
   */
  private refuseLargerThan({ reservation, bytes }: Claim): boolean {
    let most = reservation.bytes + bytes;
    let largest: Waiter | undefined;
    for (const [claim, waiter] of this.waiting) {
      if (claim.reservation.bytes > most) [most, largest] = [claim.reservation.bytes, waiter];
    }
    largest?.refuse();
    return largest !== undefined;
  }

  /** Whether a claim could be met if `others` were all that is held, the claimant's own memory included. */
  private fits({ reservation, bytes, use }: Claim, others: Totals): boolean {
    const limitFor = (isSmall: boolean) => (isSmall ? this.size : this.largest);
    if (others.bytes + bytes > limitFor(reservation.bytes + bytes <= this.size * SMALL_REQUEST_SHARE)) return false;
    if (use !== "upload") return true;
    return others.uploadBytes + bytes <= UPLOAD_SHARE * limitFor(reservation.uploadBytes + bytes <= SMALL_UPLOAD_BYTES);
  }

  private heldByWaiting(claimant: Reservation): Totals {
    const held = new Reservation();
    for (const each of new Set([claimant, ...[...this.waiting.keys()].map((claim) => claim.reservation)])) {
      held.bytes += each.bytes;
      held.uploadBytes += each.uploadBytes;
    }
    return held;
  }

  private wait(claim: Claim, signal: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      const end = (settle: () => void) => () => {
        this.waiting.delete(claim);
        clearTimeout(timer);
        signal.removeEventListener("abort", leave);
        settle();
      };
      const leave = end(() => reject(signal.reason));
      const refuse = end(() => reject(this.busy()));
      const timer = setTimeout(() => (this.refuseLargerThan(claim) ? timer.refresh() : refuse()), this.maxWaitMs);
      signal.addEventListener("abort", leave);
      this.waiting.set(claim, { grant: end(resolve), refuse });
    });
  }

  private tooLarge(use: MemoryUse): HttpError {
    const message = `the request needs more memory than MemoryBudget (${this.size} bytes) allows`;
    return new HttpError(TOO_LARGE_STATUS[use], message, { expose: true });
  }

  private busy(): HttpError {
    const message = `the server is busy: other requests hold its MemoryBudget (${this.size} bytes)`;
    return new HttpError(503, message, { expose: true, headers: RETRY_AFTER });
  }
}
