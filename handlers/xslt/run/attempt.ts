import type { Environment } from "../../../engine/environment.js";
import { Interruption, LimitError, type Message, ResourceError, XmlError } from "../../../engine/errors.js";
import { isDatabaseUnavailable, isRefusedWrite, withEffects } from "../../../engine/extensions/effects/effects.js";
import { HashNeeded } from "../../../engine/extensions/effects/password-hashes.js";
import type { Serialized } from "../../../engine/output/settings.js";
import type { XmlDocument } from "../../../engine/xml/tree.js";
import type { Value } from "../../../engine/xpath/values.js";
import { type Program, type RunOptions, type RunResult, XPathParameter } from "../../../engine/xslt/api.js";
import { guardSaxonReads } from "../access/saxon-reads.js";
import type { SiteResolver } from "../access/site-resolver.js";
import { postedDocument } from "../form/body/parse.js";
import { Diagnostics } from "./diagnostics.js";
import type { EngineCache } from "./engine-cache.js";
import {
  type Blame,
  type EngineSettings,
  type Job,
  JobRefused,
  type Notes,
  REQUESTED_DOCUMENT,
  type Rendered,
  type RenderJob,
  type Report,
  type StageParameter,
} from "./job.js";
import { guardsFor, hasVisitorInput } from "./visitor-input.js";

const MAX_MESSAGES = 1000;
const MAX_MESSAGE_LENGTH = 10_000;

interface InputDocuments {
  /** The first stage's source. */
  readonly first: XmlDocument;
  /** The value of `REQUESTED_DOCUMENT`, if a stylesheet declares that. */
  readonly requested: XmlDocument | undefined;
}

/** A later stage's result, which depends on all that the earlier one did. */
function after<Result>(earlier: RunResult<unknown>, later: RunResult<Result>): RunResult<Result> {
  return earlier.impurity === "none" || later.impurity === "other" ? later : { ...later, impurity: earlier.impurity };
}

function paramsOf(given: readonly StageParameter[], requested: XmlDocument | undefined) {
  const params = new Map<string, Value | XPathParameter>();
  for (const [name, value] of given) {
    params.set(name, typeof value === "object" ? new XPathParameter(value.xpath) : value);
  }
  return requested ? params.set(REQUESTED_DOCUMENT, [requested.root]) : params;
}

function covers(known: ReadonlySet<string> | undefined, names: ReadonlySet<string>): boolean {
  return known === undefined || known === names || [...names].every((name) => known.has(name));
}

function blameOf(error: unknown): Blame | undefined {
  if (isRefusedWrite(error)) return "write";
  if (isDatabaseUnavailable(error)) return "database";
  if (error instanceof ResourceError && error.code === "network") return "network";
  return error instanceof Error ? blameOf(error.cause) : undefined;
}

/** One try at a job. An `Interruption` ends it without a trace: no effect, and no message. */
export class Attempt {
  private readonly notes: Notes = { messages: [] };
  private readonly environment: Environment;
  private blame: Blame | undefined = undefined;

  constructor(
    private readonly engineCache: EngineCache,
    private readonly settings: EngineSettings,
    private readonly resolver: SiteResolver,
    watchdog: () => void,
  ) {
    this.environment = { resolver, watchdog, onMessage: (message) => this.note(message) };
  }

  perform(job: Job): Report {
    const { notes } = this;
    const { record } = this.environment.resolver;
    try {
      return { product: this.productOf(job), notes, record };
    } catch (error) {
      if (error instanceof JobRefused) return { failure: error.failure, notes, record };
      if (error instanceof HashNeeded) return { failure: error, notes, record };
      if (error instanceof Interruption) throw error;
      const failure = error instanceof Error ? error : new Error(String(error));
      return { failure, blame: this.blame ?? blameOf(error), notes, record };
    }
  }

  private productOf(job: Job): unknown {
    const { engineCache, settings, environment } = this;
    if (job.kind === "render") return this.render(job);
    if (job.kind === "compile") return engineCache.program(job.stylesheet, settings, environment).parameters;
    engineCache.source(job.source, settings, environment);
    return undefined;
  }

  private render(job: RenderJob): Rendered {
    const diagnostics = new Diagnostics(this.settings.diagnostics, this.notes);
    const programs = this.programsOf(job);
    diagnostics.lap("compile");
    const documents = this.documentsOf(job, programs);
    diagnostics.lap("parse");
    const { result: run, response } = withEffects(job.effects, (states) => {
      const finished = this.runStages(job, programs, documents, { tracer: diagnostics.tracer, states });
      diagnostics.lap("transform");
      // This is still inside, because once the effects are committed nothing may interrupt the attempt.
      diagnostics.finish(finished.result, this.environment);
      return finished;
    });
    const { bytes, mediaType, encoding } = run.result;
    return { bytes, mediaType, encoding, impurity: run.impurity, control: response };
  }

  private programsOf({ stages }: RenderJob): Program[] {
    const { engineCache, settings, environment } = this;
    const programs = stages.map(({ stylesheet }) => engineCache.program(stylesheet, settings, environment));
    if (stages.every(({ declared }, i) => covers(declared, programs[i].parameters))) return programs;
    this.blame = "edit";
    throw new Error("a stylesheet changed while the page was being made");
  }

  private documentsOf({ source, posted }: RenderJob, programs: readonly Program[]): InputDocuments {
    const { engineCache, settings, environment } = this;
    const loadRequested = () => this.parse("source", () => engineCache.source(source, settings, environment));
    const first = posted
      ? this.parse("posted", () => postedDocument(posted, source.uri, environment))
      : loadRequested();
    const isWanted = programs.some(({ parameters }) => parameters.has(REQUESTED_DOCUMENT));
    return { first, requested: !isWanted ? undefined : posted ? loadRequested() : first };
  }

  /** Gives the last stage's result, and the greatest impurity of any stage. */
  private runStages(
    job: RenderJob,
    programs: readonly Program[],
    { first, requested }: InputDocuments,
    { tracer, states }: Pick<RunOptions, "tracer" | "states">,
  ): RunResult<Serialized> {
    const { engineCache, settings, environment, resolver } = this;
    if (settings.engine === "saxon" && hasVisitorInput(job)) guardSaxonReads(resolver);
    const guards = guardsFor(job, resolver);
    const optionsOf = (stage: number): RunOptions => ({
      params: paramsOf(job.stages[stage].params, requested),
      input: settings.inputs.document,
      loadDocument: engineCache.loadDocument,
      addressGuard: guards[stage],
      sortLocale: settings.sortLocale,
      maxDepth: settings.maxDepth,
      maxOutputSize: settings.maxOutputSize,
      watchdog: environment.watchdog,
      outputUri: settings.outputUri,
      tracer,
      states,
    });
    const last = programs.length - 1;
    let soFar: RunResult<XmlDocument> = { result: first, impurity: "none" };
    for (let i = 0; i < last; i++) soFar = after(soFar, programs[i].runToTree(soFar.result, environment, optionsOf(i)));
    return after(soFar, programs[last].run(soFar.result, environment, optionsOf(last)));
  }

  /** A document that is malformed or over a limit is blamed on whoever sent it. */
  private parse(sender: Blame, read: () => XmlDocument): XmlDocument {
    try {
      return read();
    } catch (error) {
      if (error instanceof XmlError || (error instanceof LimitError && error.limit !== "Timeout")) this.blame = sender;
      throw error;
    }
  }

  private note(message: Message): void {
    const { messages } = this.notes;
    if (messages.length < MAX_MESSAGES) messages.push({ ...message, text: message.text.slice(0, MAX_MESSAGE_LENGTH) });
    else if (messages.length === MAX_MESSAGES)
      messages.push({ kind: "warning", text: "further messages are left out" });
  }
}
