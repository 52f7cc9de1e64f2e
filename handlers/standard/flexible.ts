import { messageOf } from "../../config/errors.js";
import type { Expression } from "../../expressions/expression.js";
import {
  defineHandler,
  type Handler,
  type Outcome,
  PHASES,
  type Phase,
  type Reference,
  type Result,
} from "../core/contract.js";
import { option } from "../core/options.js";
import type { Request } from "../core/request.js";
import { runSequence } from "../core/sequence.js";

/** The parameters in a decoded path, if it matches. */
type Route = (path: string) => [name: string, value: string][] | undefined;

async function compileRoute(pattern: string): Promise<Route> {
  if (!/^[/{]/.test(pattern)) throw new Error(`Route must start with a slash, as in "/books/:id", not "${pattern}"`);
  const { Router } = await import("koa-router");
  const router = new Router();
  try {
    router.get(pattern, () => {});
  } catch (error) {
    const reason = messageOf(error).replace(/(?:: .*)?; visit .*/s, "");
    throw new Error(`Route "${pattern}" is malformed: ${reason}. Write ":name" for a segment, "*rest" for a wildcard.`);
  }
  const [layer] = router.stack;
  // The layer's own `params` would decode the path a second time.
  return (path) =>
    layer.match(path)
      ? layer.captures(path).flatMap((value, i) => (value === undefined ? [] : [[layer.paramNames[i].name, value]]))
      : undefined;
}

export class FlexibleHandler implements Handler {
  readonly phases: readonly Phase[];

  constructor(
    private readonly lines: ReadonlyMap<Phase, readonly Reference[]>,
    readonly condition: Expression | undefined,
    private readonly route: Route | undefined,
  ) {
    this.phases = PHASES.filter((phase) => lines.get(phase)?.length);
  }

  handle(request: Request): Outcome {
    if (!this.route) return this.runLines(request);
    const parameters = this.route(request.path);
    if (!parameters) return "CONTINUE";
    const outer = request.route;
    request.route = new Map([...outer, ...parameters]);
    // The parameters stay with a request that these lines mapped or redirected, for the handlers that follow.
    const leave = (result: Result) => {
      if (result === "CONTINUE") request.route = outer;
      return result;
    };
    const outcome = this.runLines(request);
    return typeof outcome === "string" ? leave(outcome) : outcome.then(leave);
  }

  private runLines(request: Request): Outcome {
    if (this.condition?.evaluate(request) === "") return "CONTINUE";
    return runSequence(this.lines.get(request.phase) ?? [], request);
  }
}

const linesOf = (phase: Phase) => option.object(`A handler for the ${phase} phase.`, phase).repeatable();
const phaseOptions = Object.fromEntries(PHASES.map((phase) => [phase, linesOf(phase)]));

export const FlexibleHandlerClass = defineHandler({
  help: "Groups handlers by phase. Each phase's lines run in order until one returns other than CONTINUE.",
  phases: PHASES,
  options: {
    Condition: option.expression("Tested in each phase; the lines are skipped while it is empty."),
    Route: option.text("A pattern that the path must match, such as `/books/:id` or `/files/*rest`.").map(compileRoute),
    ...(phaseOptions as Record<Phase, ReturnType<typeof linesOf>>),
  },
  create: (options) =>
    new FlexibleHandler(new Map(PHASES.map((phase) => [phase, options[phase]])), options.Condition, options.Route),
});
