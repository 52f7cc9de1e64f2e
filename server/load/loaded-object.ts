import { inspect } from "node:util";
import type { Expression } from "../../expressions/expression.js";
import {
  type Awaitable,
  type Handler,
  type Phase,
  RESULTS,
  type Reference,
  type Result,
} from "../../handlers/core/contract.js";
import type { Request } from "../../handlers/core/request.js";
import { runThen } from "../../handlers/core/sequence.js";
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

/** An instance together with the `Condition` of the config line that refers to it. */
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

  run(request: Request): Awaitable<Result> {
    if (this.condition !== undefined && this.condition.evaluate(request) === "") return "CONTINUE";
    return this.tracer.isOn ? this.tracer.follow(this.name, request, () => this.call(request)) : this.call(request);
  }

  runAsSource(request: Request): Awaitable<Result> {
    const wasSource = request.isSource;
    request.isSource = true;
    return runThen(
      () => this.run(request),
      () => {
        request.isSource = wasSource;
      },
    );
  }

  private call(request: Request): Awaitable<Result> {
    const result = this.handler.handle(request);
    if (result === "CONTINUE" || result === "COMPLETED") return result;
    return typeof result === "object" ? Promise.resolve(result).then(this.checked) : this.checked(result);
  }

  /** A plugin in JavaScript can return anything. */
  private readonly checked = (result: Result): Result => {
    if (RESULTS.includes(result)) return result;
    throw new TypeError(`the handler ${this.name} returned ${inspect(result)}, not one of ${RESULTS.join(", ")}`);
  };
}
