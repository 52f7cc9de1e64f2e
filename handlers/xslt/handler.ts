import type { Handler, Result } from "../core/contract.js";
import type { Request } from "../core/request.js";
import { allowOnly, READ_METHODS } from "../shared/methods.js";
import type { Call } from "../shared/source-exchange.js";
import { sendFile } from "../standard/send-file.js";
import type { Access } from "./access/access.js";
import type { AccessRules } from "./access/rules.js";
import { noteSourcePage, sourceCouldEcho } from "./access/source-echo.js";
import type { Page } from "./cache/page.js";
import type { Pages } from "./cache/pages.js";
import { callOf, readForm } from "./call/call.js";
import { StylesheetChanged, withTimeoutStatus } from "./failures.js";
import { readPost } from "./form/body/read.js";
import type { SideEffects } from "./form/effects.js";
import type { Linter } from "./lint.js";
import { hasFlag, type XsltOptions } from "./options.js";
import type { DeclaredParameters } from "./params/declared.js";
import type { Parameters } from "./params/values.js";
import { respond } from "./respond.js";
import type { RenderJob, Stage } from "./run/job.js";
import { hasVisitorInput } from "./run/visitor-input.js";
import { nominalUri, type Requested, type Sources } from "./source/find.js";
import type { Choice, Chooser } from "./stylesheet/choose.js";
import { stylesheetsFor } from "./stylesheet/decide.js";
import { avoidTreeView } from "./tree-view.js";

/** The parts of one XSLT object, in the order in which a request meets them. */
export interface Parts {
  readonly options: XsltOptions;
  readonly rules: AccessRules;
  readonly sources: Sources;
  readonly chooser: Chooser;
  readonly stylesheets: DeclaredParameters;
  readonly parameters: Parameters;
  readonly effects: SideEffects;
  readonly pages: Pages;
  readonly linter: Linter;
  /** Makes the results of the `RequestStylesheet`, which are never cached. */
  readonly calls: Pages;
}

/** What a transform reads. */
type Input = Pick<RenderJob, "source" | "posted"> & { readonly access: Access };

/**
 * The steps of a page, each with its folder:
 *
 * 1. `source/` finds the document, which is the mapped file or the response of a `Source`, and reads its prolog.
 *    Before that, `call/` may turn the request into a call to the upstream.
 *    `access/` says what this request may read and write.
 * 2. `stylesheet/` chooses the stylesheet of each stage. With none, the document is sent as it is.
 * 3. `form/` receives the body of a POST, which then takes the document's place.
 * 4. `params/` gives values to the parameters that the stylesheets declare.
 * 5. `cache/` looks for a page that was made from the same inputs.
 * 6. If there is none, `run/` makes it: on the event loop if that is quick, and otherwise on a worker thread.
 * 7. `respond.ts` makes the page the response.
 */
export class XsltHandler implements Handler {
  constructor(private readonly parts: Parts) {}

  async handle(request: Request): Promise<Result> {
    const { options, sources, chooser } = this.parts;
    const { forCall } = chooser;
    try {
      const requested = options.Source
        ? await sources.fromSource(request, options.Source, forCall && (() => this.makeCall(request, forCall)))
        : sources.mapped(request);
      if (typeof requested !== "object") return requested ?? "CONTINUE";
      // A `Source` confirms a probe by itself.
      if (request.isProbe) return options.Source ? "COMPLETED" : request.confirmProbe();
      return await this.answer(request, requested);
    } catch (error) {
      if (request.signal.aborted) return "ABORT";
      throw withTimeoutStatus(error);
    }
  }

  private async answer(request: Request, found: Requested): Promise<Result> {
    const { options, pages, effects } = this.parts;
    const fromVisitor = options.Source !== undefined && sourceCouldEcho(request, found.access.policy);
    let requested = found;
    let choices = await stylesheetsFor(request, requested, this.parts);
    if (choices && requested.readWhole) {
      requested = await requested.readWhole();
      choices = await stylesheetsFor(request, requested, this.parts);
    }
    if (choices === undefined) {
      if (requested.isPosted) allowOnly(request, READ_METHODS);
      return options.Source ? "COMPLETED" : sendFile(request);
    }
    const source = fromVisitor ? { ...requested.source, fromVisitor } : requested.source;
    const posted = requested.isPosted ? await readPost(request, options) : undefined;
    const page = await this.transform(request, { source, posted, access: requested.access }, choices, pages);
    respond(request, page, source, options.LastModified);
    effects.apply(request, page.control);
    if (hasFlag(options, "AsBrowser")) avoidTreeView(request);
    return "COMPLETED";
  }

  /** A `RequestStylesheet` that sets a status makes no call. Its result stands in for the upstream's answer. */
  private async makeCall(request: Request, stylesheet: Choice): Promise<Call | undefined> {
    const { options, rules, calls, effects } = this.parts;
    const source = { uri: nominalUri(request), json: false };
    const input = { source, access: rules.for(request), posted: await readForm(request, options) };
    const result = await this.transform(request, input, [stylesheet], calls);
    effects.apply(request, result.control);
    if (result.control.status === undefined) return callOf(request, result);
    respond(request, result, source, false);
    return undefined;
  }

  private async transform(request: Request, input: Input, choices: readonly Choice[], pages: Pages): Promise<Page> {
    const { rules, stylesheets, linter } = this.parts;
    const { source, posted } = input;
    const effects = this.parts.effects.settingsFor(request);
    const folders = choices.flatMap(({ folder }) => folder ?? []);
    const access = rules.withFolders(effects.crossSite ? rules.withoutWriting(input.access) : input.access, folders);
    const pageOf = async (stages: readonly Stage[]) => {
      const job: RenderJob = { kind: "render", source, posted, stages, effects };
      const page = await pages.obtain(request, job, access);
      if (request.isSource) noteSourcePage(page.body, hasVisitorInput(job) || !page.pure);
      return page;
    };
    try {
      return await pageOf(await this.stagesOf(request, choices, access));
    } catch (error) {
      await linter.explain(request, error, choices, access);
      if (!(error instanceof StylesheetChanged)) throw error;
      for (const choice of choices) await stylesheets.compile(choice, access, request);
      // Threads notice an edit at different times, so the second try takes whichever version it meets.
      const stages = await this.stagesOf(request, choices, access);
      return pageOf(stages.map(({ stylesheet, params }) => ({ stylesheet, params })));
    }
  }

  private async stagesOf(request: Request, choices: readonly Choice[], access: Access): Promise<Stage[]> {
    const { stylesheets, parameters } = this.parts;
    const stages: Stage[] = [];
    for (const choice of choices) {
      const declared = await stylesheets.parametersOf(choice, access, request);
      const params = parameters.for(request, declared, choice.params);
      stages.push({ stylesheet: { uri: choice.uri, within: choice.within }, params, declared });
    }
    return stages;
  }
}
