import { type Awaitable, PHASES, type Phase, type Result } from "../../handlers/core/contract.js";
import { HttpError, isHttpError } from "../../handlers/core/http-error.js";
import type { Request } from "../../handlers/core/request.js";
import { type Runnable, runSequence } from "../../handlers/core/sequence.js";
import type { LoadedObject } from "../load/loaded-object.js";

const MAX_REDIRECTS = 10;
const MAPPED_STRINGS = ["Path", "PathInfo", "PathTranslated", "ScriptName", "ObjectMap"];
const HANDLE = PHASES.indexOf("Handle");
const MAPPING = PHASES.indexOf("Mapping");

/** Forgets what was found out about the previous path. */
export function forgetPath(request: Request): void {
  const { response } = request;
  response.discardBody();
  response.status = 200;
  for (const key of MAPPED_STRINGS) response.strings.delete(key);
  request.mapping = undefined;
}

/** Turns what a handler threw into the request's failure. */
export function failWith(request: Request, error: unknown): "ERROR" {
  if (!isHttpError(error)) return request.fail(500, error ?? "a handler threw nothing");
  request.fail(error.status, error);
  for (const [name, value] of Object.entries(error.headers)) request.response.headers.set(name, value);
  return "ERROR";
}

/** A dispatcher's handlers, by phase. */
export class Phases {
  /** In the order of `PHASES`. */
  private readonly handlers: readonly (readonly Runnable[])[];

  /** `first` runs ahead of the others in the Handle phase. */
  constructor(objects: readonly LoadedObject[], first: readonly Runnable[]) {
    this.handlers = PHASES.map((phase) => [
      ...(phase === "Handle" ? first : []),
      ...objects.filter(({ instance }) => instance.phases.includes(phase) && (instance.mainPhase ?? phase) === phase),
    ]);
  }

  /**
   * Runs the phases from `first` to `last`, and follows internal redirects. It rejects if a handler throws.
   * The result is COMPLETED if the response is described, ERROR if it needs an error page, CONTINUE if no handler
   * took the request, or ABORT.
   */
  async run(request: Request, first: Phase = "Init", last: Phase = "Handle"): Promise<Result> {
    const { response } = request;
    const end = PHASES.indexOf(last);
    let redirects = 0;
    for (let index = PHASES.indexOf(first); index <= end; index++) {
      const pending = this.runPhase(request, index);
      // Most handlers answer at once, and then no phase waits for a turn of its own.
      const result = typeof pending === "string" ? pending : await pending;
      if (result === "ABORT") return result;
      if (result === "ERROR") {
        response.discardBody();
        if (response.status < 300) response.status = 500;
        return result;
      }
      if (result === "COMPLETED" && (index === HANDLE || response.status >= 300))
        return response.status >= 400 && response.body === undefined ? "ERROR" : result;
      if (result === "INT_REDIRECT") {
        if (++redirects > MAX_REDIRECTS)
          throw new HttpError(500, `more than ${MAX_REDIRECTS} internal redirects, the last to ${request.path}`);
        forgetPath(request);
        index = MAPPING - 1;
      }
    }
    return "CONTINUE";
  }

  /** Runs Log or Destroy. The response has gone, so a failure can only be logged. */
  async runAfterwards(request: Request, phase: "Log" | "Destroy"): Promise<void> {
    try {
      await this.runPhase(request, PHASES.indexOf(phase));
    } catch (error) {
      request.logError(error);
    }
  }

  has(phase: Phase): boolean {
    return this.handlers[PHASES.indexOf(phase)].length > 0;
  }

  private runPhase(request: Request, index: number): Awaitable<Result> {
    if (this.handlers[index].length === 0) return "CONTINUE";
    request.phase = PHASES[index];
    return runSequence(this.handlers[index], request);
  }
}
