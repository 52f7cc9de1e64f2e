// The two ways to go on after a handler without making a promise, unless the handler itself returns one.
import type { Awaitable, Reference, Result } from "./contract.js";
import type { Request } from "./request.js";

export type Runnable = Pick<Reference, "run">;

/** Runs handlers in order until one returns other than CONTINUE. */
export function runSequence(handlers: readonly Runnable[], request: Request, from = 0): Awaitable<Result> {
  for (let i = from; i < handlers.length; i++) {
    const result = handlers[i].run(request);
    if (result === "CONTINUE") continue;
    if (typeof result === "string" || i === handlers.length - 1) return result;
    return result.then((settled) => (settled === "CONTINUE" ? runSequence(handlers, request, i + 1) : settled));
  }
  return "CONTINUE";
}

/** Runs a step, and calls `after` when it has ended: with its result, or with ERROR if it throws. */
export function runThen(step: () => Awaitable<Result>, after: (result: Result) => void): Awaitable<Result> {
  const succeed = (result: Result) => {
    after(result);
    return result;
  };
  const fail = (error: unknown): never => {
    after("ERROR");
    throw error;
  };
  let result: Awaitable<Result>;
  try {
    result = step();
  } catch (error) {
    return fail(error);
  }
  return typeof result === "string" ? succeed(result) : result.then(succeed, fail);
}
