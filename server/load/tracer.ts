import type { Expression } from "../../expressions/expression.js";
import type { Awaitable, Result } from "../../handlers/core/contract.js";
import type { Request } from "../../handlers/core/request.js";
import { runThen } from "../../handlers/core/sequence.js";

export const DEFAULT_BEFORE = '[$P] &align(,$X)&align(,$X)--> $N $n "$r"';
export const DEFAULT_AFTER = "[$P] &align(,$X)&align(,$X)<-- $N $n $R $s $D ms";

/** Follows each call of a handler, for the debug log and for `$n`, `$X`, `$R` and `$D`. It is off unless one is used. */
export class Tracer {
  isOn = false;
  before: Expression | undefined;
  after: Expression | undefined;

  follow(name: string, request: Request, call: () => Awaitable<Result>): Awaitable<Result> {
    const { handlerName, depth } = request;
    const { log } = request.site;
    request.handlerName = name;
    request.depth = handlerName === "" ? 0 : depth + 1;
    if (this.before) log.debug(request.formatForLog(this.before));
    const start = performance.now();

    return runThen(call, (result) => {
      request.lastResult = result;
      request.lastDuration = performance.now() - start;
      try {
        if (this.after) log.debug(request.formatForLog(this.after));
      } finally {
        request.handlerName = handlerName;
        request.depth = depth;
      }
    });
  }
}
