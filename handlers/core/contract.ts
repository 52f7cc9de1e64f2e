import type { Place } from "../../config/errors.js";
import type { Setting } from "../../config/model.js";
import type { ReadContext, Schema, Values } from "../../config/option.js";
import type { Expression, ExpressionFunction } from "../../expressions/expression.js";
import type { Request } from "./request.js";
import type { LogFile, Site } from "./site.js";

export const PHASES = [
  "Init",
  "Headers",
  "HostMap",
  "Mapping",
  "CheckPath",
  "CheckAuth",
  "CheckAccess",
  "CheckType",
  "Handle",
  "Log",
  "Destroy",
] as const;
export type Phase = (typeof PHASES)[number];

/** The phases in which the response can still change. */
export const ANSWERING_PHASES = PHASES.slice(0, PHASES.indexOf("Log"));

export const RESULTS = ["CONTINUE", "COMPLETED", "INT_REDIRECT", "ERROR", "ABORT"] as const;
/** How a handler, a phase or a whole run of the phases ended. */
export type Result = (typeof RESULTS)[number];

/** A value or a promise of it. Handlers may return either, so that most of them cost no promise. */
export type Awaitable<Value> = Value | Promise<Value>;

export interface Handler {
  /** The phases that this object serves, if they are fewer than its class's. */
  readonly phases?: readonly Phase[];
  handle(request: Request): Awaitable<Result>;
}

/** A loaded object, as another object holds it. */
export interface Reference {
  readonly name: string;
  readonly className: string;
  /** What its class's `create` returned. */
  readonly handler: Handler;
  readonly phases: readonly Phase[];
  /** The `Condition` on the referring line. */
  readonly condition: Expression | undefined;
  /** Runs it on the request's own response; CONTINUE if the condition is false. It may throw or reject. */
  run(request: Request): Awaitable<Result>;
  /** The same with `request.isSource` set: the caller then reads `request.response`, and changes it in place. */
  runAsSource(request: Request): Awaitable<Result>;
}

/** Looks at one file in the mapped folders. `path` is its decoded URL path. */
export type FileCheck = (file: string, path: string) => unknown;

/** What a class's `create` gets besides its options. */
export interface Setup<Key extends string = string> {
  /** The object's name. */
  readonly name: string;
  readonly site: Site;
  /** The line of an option, or else of the object. */
  placeOf(option?: Key): Place;
  /** Reports an error in the config, and goes on, so that the failed start can list them all. Throwing reports one too. */
  fault(cause: unknown, place?: Place): void;
  warn(text: string, place?: Place): void;
  /** Compiles a Pi3Expression. `parameters` lists the letters that may follow `%`. */
  compile(text: string, parameters?: string): Expression;
  /** Loads an object from a line such as `SendFile` or `Redirect To="/new"`. */
  load(line: string, phase?: Phase): Promise<Reference>;
  /** Keeps a file from being served or read by documents. */
  protect(file: string): void;
  /** Opens a log for appending; without a file, standard output. It is reopened at SIGHUP and closed with the site. */
  openLog(file?: string): LogFile;
  /** Runs once every object is loaded, before the first request. It may report errors. */
  onReady(task: () => unknown): void;
  /** Has `pixsl check` call `check` for each file, and then `finish`. They throw an error, or an `AggregateError`. */
  onCheck(check: FileCheck, finish?: () => unknown): void;
}

/** What option types need to read expressions and references. */
export interface LoadContext extends ReadContext {
  compile(text: string, parameters?: string): Expression;
  reference(line: Setting, phase: Phase | undefined): Promise<Reference>;
}

/**
 * A kind of object that a config can use. An object lives as follows.
 *
 * 1. Read: its lines are checked against `options`, and the objects that they name are loaded.
 * 2. Create: `create` gets the values, and returns the handler. Objects that come later may not exist yet.
 * 3. Ready: every object exists, and the tasks given to `setup.onReady` run. Any error so far stops the start.
 * 4. Handle: the handler is called in each of its `phases`, for many requests at once.
 * 5. Close: after the site's last request, the clean-ups given to `setup.site.onClose` run.
 *
 * A reload makes new objects, while the old ones finish their requests.
 */
export interface HandlerClass<S extends Schema<LoadContext> = Schema<LoadContext>> {
  /** One line for the reference. */
  readonly help?: string;
  /** Default: Handle. */
  readonly phases?: readonly Phase[];
  /** The one phase in which it runs when `Handlers` names it directly. Default: all of its phases. */
  readonly mainPhase?: Phase;
  readonly options?: S;
  /** Makes one object. Register clean-up with `setup.site.onClose` as soon as there is something to clean up. */
  create(options: Values<S>, setup: Setup<keyof S & string>): Awaitable<Handler | Handler["handle"]>;
}

/** A plugin's export `functions`. */
export type ExpressionFunctions = Readonly<Record<string, ExpressionFunction<Request>>>;

/**
 * Declares a handler class, inferring the type of `create`'s options from their schema.
 *
 * ```ts
 * export const HelloClass = defineHandler({
 *   options: { Greeting: option.expression("What to say.").default("Hello, $A") },
 *   create: ({ Greeting }) => (request) => {
 *     request.response.body = Greeting.evaluate(request);
 *     return "COMPLETED";
 *   },
 * });
 * ```
 */
export function defineHandler<S extends Schema<LoadContext> = Record<never, never>>(
  definition: HandlerClass<S>,
): HandlerClass<S> {
  return definition;
}
