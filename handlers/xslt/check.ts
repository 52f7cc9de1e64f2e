import type { Place } from "../../config/errors.js";
import { messageOf } from "../../config/errors.js";
import { PixslError, StylesheetError, XmlError } from "../../engine/errors.js";
import { HttpError } from "../core/http-error.js";
import type { Site } from "../core/site.js";
import { essenceOf, isXmlType } from "../shared/media-types.js";
import type { Parts } from "./handler.js";
import type { Usage } from "./lint.js";
import { atInstruction } from "./params/declared.js";
import type { XsltSetup } from "./run/engine-settings.js";
import type { Scheduler } from "./run/scheduler.js";
import { type Choice, choiceOfLink } from "./stylesheet/choose.js";

/** A mistake that does not keep a stylesheet from loading. `pixsl check` fails for one only with `--strict`. */
export class CheckWarning extends PixslError {}

const errorsIn = (failure: unknown): readonly unknown[] =>
  failure instanceof StylesheetError ? failure.faults : [failure];

/** Compiles the stylesheets that the config names. A server that is down now may be up when a page is asked for. */
export async function compileConfigured({ chooser, stylesheets, rules }: Parts, setup: XsltSetup): Promise<void> {
  const report = (failure: unknown, place: Place): void => {
    const isDown = failure instanceof HttpError && (failure.status === 502 || failure.status === 504);
    if (isDown) setup.warn(messageOf(failure), place);
    else for (const error of errorsIn(failure)) setup.fault(error, place);
  };
  for (const { uri, place } of chooser.configured) {
    await stylesheets.parametersOf({ uri }, rules.forSite()).catch((failure) => report(failure, place));
  }
}

function throwAll(failures: readonly (Error | undefined)[]): void {
  const errors = failures.filter((failure) => failure !== undefined).flatMap(errorsIn);
  if (errors.length > 0) throw new AggregateError(errors);
}

interface SiteDocument {
  readonly uri: string;
  readonly hasNamespace: boolean;
}

/** What `pixsl check` does with the files of the site for one XSLT object. */
export class SiteCheck {
  /** The addresses of the site's stylesheet files. */
  private readonly stylesheets: string[] = [];
  /** The addresses of the files that stylesheets import or include. */
  private readonly modules = new Set<string>();
  /** By the address of a stylesheet, the documents whose `xml-stylesheet` instruction names it. */
  private readonly linking = new Map<string, SiteDocument[]>();
  /** The other documents, to which the config's stylesheets may be applied. */
  private readonly unlinked: SiteDocument[] = [];

  constructor(
    private readonly parts: Parts,
    private readonly scheduler: Scheduler,
    private readonly site: Site,
  ) {}

  /** Throws the errors of a document that names stylesheets, and of those stylesheets. */
  async file(file: string): Promise<void> {
    const { sources, rules, options } = this.parts;
    const type = essenceOf(this.site.mediaTypeOf(file));
    if (!isXmlType(type)) return;
    const { source, prolog, access } = sources.file(file, type, rules.forSite());
    const document = { uri: source.uri, hasNamespace: Boolean(prolog.root?.uri) };
    const isStylesheet = prolog.root?.isStylesheet || /\.xslt?$/i.test(file);
    if (isStylesheet) this.stylesheets.push(source.uri);
    if (prolog.links.length === 0 || options.DefaultStylesheet !== undefined) {
      if (!isStylesheet && type !== "image/svg+xml") this.unlinked.push(document);
      return;
    }
    const failures = [(await this.scheduler.run({ kind: "parse", source }, access)).failure];
    for (const link of prolog.links) {
      const choice = choiceOfLink(link, source);
      const documents = this.linking.get(choice.uri) ?? [];
      documents.push(document);
      this.linking.set(choice.uri, documents);
      const failure = await this.compile(choice);
      if (failure instanceof StylesheetError || failure instanceof XmlError) {
        failures.push(new PixslError(`the stylesheet "${link.href}" cannot be used`, link.location));
      }
      failures.push(failure);
    }
    throwAll(failures);
  }

  /** Throws the errors of the remaining stylesheets, and what the linter finds in all of them. */
  async finish(): Promise<void> {
    const { chooser, options } = this.parts;
    const configured = new Set(chooser.configured.map(({ uri }) => uri));
    for (const uri of configured) await this.compile({ uri });
    const others = this.stylesheets.filter((uri) => !configured.has(uri) && !this.linking.has(uri));
    const failureOf = new Map<string, Error | undefined>();
    for (const uri of others) failureOf.set(uri, await this.compile({ uri }));

    const failures: (Error | undefined)[] = [];
    // The input of a later stage, or of a stylesheet behind a `Source`, is not among the site's files.
    const inputs = options.Then.length === 0 && options.Source === undefined ? this.unlinked : [];
    for (const uri of new Set([...configured, ...this.linking.keys()])) {
      const sources = [...(this.linking.get(uri) ?? []), ...(configured.has(uri) ? inputs : [])];
      // The documents are parsed again only if a prefix could be missing.
      const documents = sources.some(({ hasNamespace }) => hasNamespace) ? sources.map((source) => source.uri) : [];
      failures.push(...(await this.lint(uri, { documents })));
    }
    // A file that is part of another stylesheet need not be complete by itself.
    for (const uri of others.filter((each) => !this.modules.has(each))) {
      failures.push(failureOf.get(uri), ...(await this.lint(uri, { isUnused: true })));
    }
    throwAll(failures);
  }

  private async compile({ uri, within, namedAt }: Omit<Choice, "why">): Promise<Error | undefined> {
    const access = this.parts.rules.forSite();
    const { failure, record } = await this.scheduler.run({ kind: "compile", stylesheet: { uri, within } }, access);
    for (const used of record) if (used.uri !== uri) this.modules.add(used.uri);
    return failure && atInstruction(failure, namedAt);
  }

  private async lint(uri: string, usage: Usage): Promise<Error[]> {
    const findings = await this.parts.linter.lint(uri, this.parts.rules.forSite(), usage);
    return findings.map((found) => new (found.severity === "error" ? PixslError : CheckWarning)(found.reason, found));
  }
}
