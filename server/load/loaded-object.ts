import { inspect } from "node:util";
import type { Expression } from "../../expressions/expression.js";
import {
  type Handler,
  type Outcome,
  type Phase,
  RESULTS,
  type Reference,
  type Result,
} from "../../handlers/core/contract.js";
import type { Request } from "../../handlers/core/request.js";
import type { Tracer } from "./tracer.js";

/** What one call of a class's `create` gave. */
export interface Instance {
  readonly name: string;
  readonly className: string;
  readonly handler: Handler;
  readonly phases: readonly Phase[];
  readonly mainPhase: Phase | undefined;
  /** The objects that it refers to. */
  readonly children: readonly LoadedObject[];
}

/** An instance as one line refers to it. */
export class LoadedObject implements Reference {
  readonly name: string;
  readonly className: string;
  readonly handler: Handler;
  readonly phases: readonly Phase[];

  constructor(
    readonly instance: Instance,
    readonly condition: Expression | undefined,
    private readonly tracer: Tracer,
  ) {
    this.name = instance.name;
    this.className = instance.className;
    this.handler = instance.handler;
    this.phases = instance.phases;
  }

  run(request: Request): Outcome {
    if (this.condition !== undefined && this.condition.evaluate(request) === "") return "CONTINUE";
    return this.tracer.isOn ? this.tracer.follow(this.name, request, () => this.call(request)) : this.call(request);
  }

  runAsSource(request: Request): Outcome {
    const wasSource = request.isSource;
    const restore = () => {
      request.isSource = wasSource;
    };
    request.isSource = true;
    let outcome: Outcome | undefined;
    try {
      outcome = this.run(request);
      return typeof outcome === "string" ? outcome : outcome.finally(restore);
    } finally {
      if (typeof outcome !== "object") restore();
    }
  }

  private call(request: Request): Outcome {
    const outcome = this.handler.handle(request);
    if (outcome === "CONTINUE" || outcome === "COMPLETED") return outcome;
    return typeof outcome === "object" ? Promise.resolve(outcome).then(this.checked) : this.checked(outcome);
  }

  /** A plugin in JavaScript can return anything. */
  private readonly checked = (result: Result): Result => {
    if (RESULTS.includes(result)) return result;
    throw new TypeError(`the handler ${this.name} returned ${inspect(result)}, not one of ${RESULTS.join(", ")}`);
  };
}
