import { setFlagsFromString } from "node:v8";

/** These flags hold for the whole process, so this is only for a process of our own. */
export function tuneForServing(): void {
  // V8 may decide that the objects of a literal last, and make them in the old generation from then on. In a burst of
  // requests all of theirs seem to, and every later proxied page would take 40% longer.
  setFlagsFromString("--no-allocation-site-pretenuring");
  // Code that runs once for each request would wait some 10,000 requests for the optimizer, and be 6% slower till then.
  // Later versions of V8 have a quick middle tier for this.
  if (process.versions.v8.startsWith("11.")) setFlagsFromString("--interrupt-budget=16000");
}
