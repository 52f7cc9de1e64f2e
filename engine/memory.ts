/**
 * A function that approves memory before it is used. It returns how many bytes, these included, may be taken before
 * it is asked again, and refuses by throwing.
 */
export type MemoryGuard = (bytes: number) => number;

// Parses and transforms are synchronous, so one counter serves a whole thread.
let guard: MemoryGuard = () => Number.POSITIVE_INFINITY;
const allowance = { bytes: Number.POSITIVE_INFINITY };

/** Call this before allocating memory that grows with the input: nodes, long strings, buffers and large arrays. */
export function takeMemory(bytes: number): void {
  if (bytes > allowance.bytes) allowance.bytes = guard(bytes);
  allowance.bytes -= bytes;
}

/** Runs synchronous work, and has `inner` approve the memory that it takes. */
export function withMemoryGuard<Result>(inner: MemoryGuard, work: () => Result): Result {
  const [outer, left] = [guard, allowance.bytes];
  guard = inner;
  allowance.bytes = 0;
  try {
    return work();
  } finally {
    guard = outer;
    allowance.bytes = left;
  }
}
