import type { Expression } from "../../expressions/expression.js";
import {
  ANSWERING_PHASES,
  type Awaitable,
  defineHandler,
  type Handler,
  PHASES,
  type Phase,
  type Reference,
  type Result,
} from "../core/contract.js";
import { option } from "../core/options.js";
import type { Request } from "../core/request.js";
import { runSequence, runThen } from "../core/sequence.js";
import { checkAlias } from "./aliases.js";
import { compileRoute, type Route } from "./route.js";

export class FlexibleHandler implements Handler {
  readonly phases: readonly Phase[];

  constructor(
    private readonly lines: ReadonlyMap<Phase, readonly Reference[]>,
    readonly condition: Expression | undefined,
    private readonly route: Route | undefined,
  ) {
    this.phases = PHASES.filter((phase) => lines.get(phase)?.length);
  }

  handle(request: Request): Awaitable<Result> {
    const lines = this.lines.get(request.phase) ?? [];
    if (!this.route) return this.holds(request) ? runSequence(lines, request) : "CONTINUE";
    const match = this.route(request.path);
    if (!match) return "CONTINUE";

    const outer = request.route;
    request.route = new Map([...outer, ...match.parameters]);
    const needsCheck = match.spelling !== request.path && ANSWERING_PHASES.includes(request.phase);
    const steps = needsCheck ? [{ run: () => checkAlias(request, match.spelling) }, ...lines] : lines;
    return runThen(
      () => (this.holds(request) ? runSequence(steps, request) : "CONTINUE"),
      (result) => {
        // If these lines mapped or redirected the request, the handlers that follow still need its parameters.
        if (result === "CONTINUE") request.route = outer;
      },
    );
  }

  private holds(request: Request): boolean {
    return this.condition?.evaluate(request) !== "";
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
