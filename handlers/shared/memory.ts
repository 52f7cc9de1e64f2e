// How a request reserves memory from `MemoryBudget`. What it still holds when it finishes is released.
import { totalmem } from "node:os";
import { getHeapStatistics } from "node:v8";
import { noteDroppedBuffers } from "../../engine/garbage.js";
import type { Request } from "../core/request.js";
import type { Site } from "../core/site.js";
import { MemoryBudget, type MemoryUse, Reservation } from "./memory-budget.js";

/** The rest is for caches, for Node itself and for garbage that has not been collected yet. */
const SHARE_OF_MEMORY = 1 / 3;
const SHARE_OF_HEAP = 3 / 4;

function defaultSize(workers: number): number {
  // With no container, `constrainedMemory` gives 0, undefined or a huge number, depending on the version of Node.
  const memory = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  return Math.floor(
    Math.min((memory / workers) * SHARE_OF_MEMORY, getHeapStatistics().heap_size_limit * SHARE_OF_HEAP),
  );
}

/** By size. A reloaded site shares the budget with the old one, whose requests are still in flight. */
const budgets = new Map<number, MemoryBudget>();

function findBudget({ memoryBudget, workers }: Site): MemoryBudget {
  const size = memoryBudget ?? defaultSize(workers);
  const budget = budgets.get(size) ?? new MemoryBudget(size);
  budgets.set(size, budget);
  return budget;
}

export const memoryBudgetOf = (site: Site): MemoryBudget => site.shared(findBudget);

const reservations = new WeakMap<Request, Reservation>();

function reservationOf(request: Request): Reservation {
  const known = reservations.get(request);
  if (known !== undefined) return known;
  const reservation = new Reservation(request.method === "POST");
  reservations.set(request, reservation);
  request.onFinish(() => {
    noteDroppedBuffers(reservation.bytes);
    memoryBudgetOf(request.site).releaseAll(reservation);
  });
  return reservation;
}

/**
 * Call this before taking memory for a request. It waits while other requests hold the budget, and then rejects with
 * 503. If the request could never fit, it rejects at once: with 413 for a POST, else 502 for a fetch and 500 for work.
 */
export async function reserveMemory(request: Request, bytes: number, use: MemoryUse = "work"): Promise<void> {
  const budget = memoryBudgetOf(request.site);
  const reservation = reservationOf(request);
  if (!budget.tryTake(reservation, bytes, use)) await budget.take(reservation, bytes, use, request.signal);
}

/** Reserves memory for work if there is room now. */
export function tryReserveMemory(request: Request, bytes: number): boolean {
  return memoryBudgetOf(request.site).tryTake(reservationOf(request), bytes, "work");
}

/** Counts memory that has been taken already, whether or not there is room. */
export function countMemory(request: Request, bytes: number): void {
  memoryBudgetOf(request.site).count(reservationOf(request), bytes, "work");
}

/** Gives memory back before the request finishes. */
export function releaseMemory(request: Request, bytes: number, use: MemoryUse = "work"): void {
  memoryBudgetOf(request.site).release(reservationOf(request), bytes, use);
}

/** The cached bodies that clients are reading. */
const sharedBodies = new WeakMap<Buffer, { readonly reservation: Reservation; readers: number }>();

/**
 * Reserves memory for a body until its last reader has finished. A cache may drop the body before that, and slow
 * clients could otherwise keep any number of such bodies alive.
 */
export async function reserveSharedBody(request: Request, body: Buffer): Promise<void> {
  // The request that made the body holds its memory already.
  if ((reservations.get(request)?.bytes ?? 0) >= body.length) return;
  const budget = memoryBudgetOf(request.site);
  const shared = sharedBodies.get(body) ?? { reservation: new Reservation(), readers: 0 };
  sharedBodies.set(body, shared);
  shared.readers++;
  request.onFinish(() => {
    if (--shared.readers > 0) return;
    sharedBodies.delete(body);
    budget.releaseAll(shared.reservation);
  });
  if (shared.reservation.bytes > 0) return;
  await budget.take(shared.reservation, body.length, "work", request.signal);
  // Readers that waited together have each been granted the bytes.
  budget.release(shared.reservation, shared.reservation.bytes - body.length, "work");
}
