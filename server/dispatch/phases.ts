import { ANSWERING_PHASES, type Phase, type Result } from "../../handlers/core/contract.js";
import { HttpError, isHttpError } from "../../handlers/core/http-error.js";
import type { Request } from "../../handlers/core/request.js";
import { type Runnable, runSequence } from "../../handlers/core/sequence.js";
import type { LoadedObject } from "../load/loaded-object.js";

/** How a run of the phases ended. After "answered" and "failed", the response has its status. */
export type Ending = "answered" | "failed" | "unhandled" | "aborted";

interface Step {
  readonly phase: Phase;
  readonly lines: readonly Runnable[];
}

const MAX_REDIRECTS = 10;
const MAPPED_STRINGS = ["Path", "PathInfo", "PathTranslated", "ScriptName", "ObjectMap"];

/** Forgets what was found out about the previous path. */
function forgetPath(request: Request): void {
  const { response } = request;
  response.discardBody();
  response.status = 200;
  for (const key of MAPPED_STRINGS) response.strings.delete(key);
  request.mapping = undefined;
}

/** Turns what a handler threw into the request's failure. */
export function failWith(request: Request, error: unknown): "failed" {
  if (!isHttpError(error)) request.fail(500, error ?? "a handler threw nothing");
  else {
    request.fail(error.status, error);
    for (const [name, value] of Object.entries(error.headers)) request.response.headers.set(name, value);
  }
  return "failed";
}

/** A dispatcher's handlers, by phase. A phase that has none is not in the list, and so costs nothing. */
export class Phases {
  private readonly steps: readonly Step[];
  private readonly closingSteps: readonly Step[];
  private readonly mappingStep: number;

  /** `first` runs ahead of the others in the Handle phase. */
  constructor(handlers: readonly LoadedObject[], first: readonly Runnable[]) {
    const stepsOf = (phases: readonly Phase[]) =>
      phases
        .map((phase) => {
          const own = handlers.filter(
            ({ instance }) => instance.phases.includes(phase) && (instance.mainPhase ?? phase) === phase,
          );
          return { phase, lines: phase === "Handle" ? [...first, ...own] : own };
        })
        .filter(({ lines }) => lines.length > 0);
    this.steps = stepsOf(ANSWERING_PHASES);
    this.closingSteps = stepsOf(["Log", "Destroy"]);
    this.mappingStep = stepsOf(ANSWERING_PHASES.slice(0, ANSWERING_PHASES.indexOf("Mapping"))).length;
  }

  get hasClosingSteps(): boolean {
    return this.closingSteps.length > 0;
  }

  /** Runs the phases up to Handle. It never throws, and makes a promise only if a handler does. */
  run(request: Request, from = 0, redirects = 0): Ending | Promise<Ending> {
    try {
      for (let index = from; index < this.steps.length; index++) {
        const step = this.steps[index];
        request.phase = step.phase;
        const outcome = runSequence(step.lines, request);
        if (outcome === "CONTINUE") continue;
        if (outcome === "COMPLETED" && step.phase !== "Handle" && request.response.status < 300) continue;
        if (typeof outcome === "string") return this.after(outcome, request, index, redirects);
        return outcome.then(
          (result) => this.after(result, request, index, redirects),
          (error) => failWith(request, error),
        );
      }
      return "unhandled";
    } catch (error) {
      return failWith(request, error);
    }
  }

  /** Runs them for the path that the request now has. */
  restart(request: Request, redirects = 0): Ending | Promise<Ending> {
    forgetPath(request);
    return this.run(request, this.mappingStep, redirects);
  }

  private after(result: Result, request: Request, index: number, redirects: number): Ending | Promise<Ending> {
    const { response } = request;
    if (result === "ABORT") return "aborted";
    if (result === "ERROR") {
      response.discardBody();
      if (response.status < 300) response.status = 500;
      return "failed";
    }
    if (result === "INT_REDIRECT") {
      if (redirects < MAX_REDIRECTS) return this.restart(request, redirects + 1);
      const reason = `more than ${MAX_REDIRECTS} internal redirects, the last to ${request.path}`;
      return failWith(request, new HttpError(500, reason));
    }
    if (result === "COMPLETED" && (this.steps[index].phase === "Handle" || response.status >= 300)) {
      return response.status >= 400 && response.body === undefined ? "failed" : "answered";
    }
    return this.run(request, index + 1, redirects);
  }

  /** Runs Log and Destroy. The response has gone, so a failure can only be logged. */
  async close(request: Request): Promise<void> {
    for (const { phase, lines } of this.closingSteps) {
      request.phase = phase;
      try {
        await runSequence(lines, request);
      } catch (error) {
        request.logError(error);
      }
    }
  }
}
