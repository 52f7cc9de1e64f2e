import type { Expression } from "../../expressions/expression.js";
import type { Outcome, Result } from "../../handlers/core/contract.js";
import type { Request } from "../../handlers/core/request.js";

export const DEFAULT_BEFORE = '[$P] &align(,$X)&align(,$X)--> $N $n "$r"';
export const DEFAULT_AFTER = "[$P] &align(,$X)&align(,$X)<-- $N $n $R $s $D ms";

/** Follows each call of a handler, for the debug log and for `$n`, `$X`, `$R` and `$D`. It is off unless one is used. */
export class Tracer {
  isOn = false;
  before: Expression | undefined;
  after: Expression | undefined;

  follow(name: string, request: Request, call: () => Outcome): Outcome {
    const { handlerName, depth } = request;
    const { log } = request.site;
    request.handlerName = name;
    request.depth = handlerName === "" ? 0 : depth + 1;
    if (this.before) log.debug(request.observe(this.before));
    const start = performance.now();

    const leave = (result: Result) => {
      request.lastResult = result;
      request.lastDuration = performance.now() - start;
      try {
        if (this.after) log.debug(request.observe(this.after));
      } finally {
        request.handlerName = handlerName;
        request.depth = depth;
      }
      return result;
    };
    const fail = (error: unknown): never => {
      leave("ERROR");
      throw error;
    };
    let outcome: Outcome;
    try {
      outcome = call();
    } catch (error) {
      return fail(error);
    }
    return typeof outcome === "string" ? leave(outcome) : outcome.then(leave, fail);
  }
}
