import type { Outcome, Reference } from "./contract.js";
import type { Request } from "./request.js";

export type Runnable = Pick<Reference, "run">;

/** Runs handlers in order until one returns other than CONTINUE. It makes a promise only if one of them does. */
export function runSequence(lines: readonly Runnable[], request: Request, from = 0): Outcome {
  for (let i = from; i < lines.length; i++) {
    const outcome = lines[i].run(request);
    if (outcome === "CONTINUE") continue;
    if (typeof outcome === "string" || i === lines.length - 1) return outcome;
    return outcome.then((result) => (result === "CONTINUE" ? runSequence(lines, request, i + 1) : result));
  }
  return "CONTINUE";
}
