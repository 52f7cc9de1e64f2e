// Work for the engine, and what comes of it. All of it is plain data, so that any thread can do it.
import { Interruption, LimitError, type Message } from "../../../engine/errors.js";
import type { EffectSettings, ResponseControl } from "../../../engine/extensions/effects/effects.js";
import type { Dependency } from "../../../engine/resources/dependencies.js";
import type { InputOptions } from "../../../engine/xml/input-options.js";
import type { RunResult } from "../../../engine/xslt/api.js";
import { HttpError } from "../../core/http-error.js";
import type { PostedBody } from "../form/body/posted.js";

export type ParameterValue = string | number | { readonly xpath: string };
/** If a visitor had a part in the value, `lead` is the config's own text before that part, which may be empty. */
export type StageParameter = readonly [name: string, value: ParameterValue, lead?: string];

/** The node-set parameter that holds the requested document, even where a POST is the source. */
export const REQUESTED_DOCUMENT = "REQUESTED_DOCUMENT";

/** A document that another handler answered with. */
export interface Content {
  readonly bytes: Uint8Array;
  readonly charset?: string;
  /** Equal only for equal bytes and charset. */
  readonly digest: string;
  /** Nothing made from it may be kept. */
  readonly noStore: boolean;
}

/** The requested document: the file at `uri`, unless its content is given. */
export interface Source {
  readonly uri: string;
  readonly content?: Content;
  readonly json: boolean;
  /** A handler made it, and may have put the visitor's text into it. */
  readonly fromVisitor?: boolean;
}

export interface StylesheetAddress {
  /** With a fragment, the element of that ID. */
  readonly uri: string;
  /** The requested document, if the stylesheet is embedded in it. */
  readonly within?: Source;
}

export interface Stage {
  readonly stylesheet: StylesheetAddress;
  readonly params: readonly StageParameter[];
  /** The parameters that were looked up. If the stylesheet has come to declare others, nothing runs. */
  readonly declared?: ReadonlySet<string>;
}

/** What an XSLT object's options mean to the engine. */
export interface EngineSettings {
  readonly engine: "pixsl" | "saxon";
  /** How the requested document, those of `document()`, and stylesheets are read. */
  readonly inputs: Readonly<Record<"source" | "document" | "stylesheet", InputOptions>>;
  /** Equal for settings that read and compile alike. */
  readonly key: string;
  readonly sortLocale?: string;
  readonly asBrowser: boolean;
  readonly maxDepth: number;
  readonly maxOutputSize: number;
  /** In seconds. */
  readonly timeout: number;
  readonly outputUri: string;
  readonly diagnostics: Readonly<Record<Diagnostic, boolean>>;
}

export type Diagnostic = "steps" | "profile" | "tree" | "timing";

export interface RenderJob {
  readonly kind: "render";
  readonly source: Source;
  readonly posted?: PostedBody;
  readonly stages: readonly Stage[];
  readonly effects: EffectSettings;
}

export type Job =
  | RenderJob
  | { readonly kind: "compile"; readonly stylesheet: StylesheetAddress }
  | { readonly kind: "parse"; readonly source: Source };

export interface Rendered {
  readonly bytes: Uint8Array;
  readonly mediaType: string;
  readonly encoding: string;
  readonly impurity: RunResult<unknown>["impurity"];
  readonly control: ResponseControl;
}

/** What each kind of job gives. A stylesheet gives the names of its parameters. */
export interface Products {
  render: Rendered;
  compile: ReadonlySet<string>;
  parse: undefined;
}

/** What a failure is blamed on, where that is not the site. */
export type Blame = "posted" | "source" | "write" | "database" | "network" | "edit";

/** The messages and diagnostics of a job, whether or not the job succeeded. */
export interface Notes {
  readonly messages: Message[];
  /** How often a worker thread's watchdog was called: a measure of work that a busy machine does not distort. */
  checks?: number;
  /** In milliseconds. */
  timing?: Readonly<Record<string, number>>;
  steps?: string[];
  profile?: string;
  tree?: string;
}

export type Report<Product = unknown> = { readonly notes: Notes; readonly record: readonly Dependency[] } & (
  | { readonly product: Product; readonly failure?: undefined }
  | { readonly failure: Error; readonly blame?: Blame }
);

/** Ends a job with an error that neither the engine nor an extension may recover from. */
export class JobRefused extends Interruption {
  constructor(readonly failure: Error) {
    super(failure.message);
  }
}

export function timedOut(seconds: number): LimitError {
  return new LimitError("Timeout", `the page took longer than Timeout (${seconds} s)`);
}

export function fetchTimedOut(uri: string, seconds: number): HttpError {
  return new HttpError(504, `${uri} cannot be fetched: no answer within Timeout (${seconds} s)`);
}

/** The bytes that come with a job in memory, as opposed to those that it reads. */
export function inputSize(job: Job): number {
  const source = job.kind === "compile" ? job.stylesheet.within : job.source;
  const posted = job.kind === "render" ? job.posted?.content : undefined;
  return (source?.content?.bytes.length ?? 0) + (posted instanceof Uint8Array ? posted.length : 0);
}

export function resultSize(job: Job, report: Report): number {
  return job.kind === "render" && !report.failure ? (report.product as Rendered).bytes.length : 0;
}

export function hasDatabases(job: Job): job is RenderJob {
  return job.kind === "render" && (job.effects.databases?.size ?? 0) > 0;
}

export function mayWriteDatabase(job: Job): boolean {
  return hasDatabases(job) && job.effects.readOnly === undefined;
}
