import type { Place } from "../../config/errors.js";
import { messageOf } from "../../config/errors.js";
import { located, StylesheetError, XmlError } from "../../engine/errors.js";
import { HttpError } from "../core/http-error.js";
import type { Site } from "../core/site.js";
import { essenceOf, isXmlType } from "../shared/media-types.js";
import type { Parts } from "./handler.js";
import { atInstruction } from "./params/declared.js";
import type { XsltSetup } from "./run/engine-settings.js";
import type { Scheduler } from "./run/scheduler.js";
import { type Choice, choiceOfLink } from "./stylesheet/choose.js";

/** Compiles the stylesheets that the config names. A server that is down now may be up when a page is asked for. */
export async function compileConfigured({ chooser, stylesheets, rules }: Parts, setup: XsltSetup): Promise<void> {
  const report = (error: unknown, place: Place): void => {
    if (error instanceof HttpError && (error.status === 502 || error.status === 504))
      setup.warn(messageOf(error), place);
    else for (const fault of error instanceof StylesheetError ? error.faults : [error]) setup.fault(fault, place);
  };
  for (const { uri, place } of chooser.configured) {
    await stylesheets.parametersOf({ uri }, rules.forSite()).catch((error) => report(error, place));
  }
}

function throwAll(faults: readonly (Error | undefined)[]): void {
  const errors = faults.flatMap((fault) => (fault instanceof StylesheetError ? fault.faults : (fault ?? [])));
  if (errors.length > 0) throw new AggregateError(errors);
}

/** What `pixsl check` does with the files of the site. */
export class SiteCheck {
  private readonly stylesheets: Choice[] = [];
  /** The addresses of what stylesheets have imported or included. */
  private readonly modules = new Set<string>();

  constructor(
    private readonly parts: Parts,
    private readonly scheduler: Scheduler,
    private readonly site: Site,
  ) {}

  /** Throws the faults of a document that names stylesheets, and of those stylesheets. */
  async file(file: string): Promise<void> {
    const { sources, rules, options } = this.parts;
    const type = essenceOf(this.site.mediaTypeOf(file));
    if (!isXmlType(type)) return;
    const { source, prolog, access } = sources.file(file, type, rules.forSite());
    if (prolog.root?.isStylesheet || /\.xslt?$/i.test(file)) this.stylesheets.push({ uri: source.uri, why: "" });
    if (prolog.links.length === 0 || options.DefaultStylesheet !== undefined) return;
    const faults = [(await this.scheduler.run({ kind: "parse", source }, access)).failure];
    for (const link of prolog.links) {
      const fault = await this.faultOf(choiceOfLink(link, source));
      const where = fault && located(link.location, `the stylesheet "${link.href}" cannot be used`);
      faults.push(fault instanceof StylesheetError || fault instanceof XmlError ? new Error(where) : undefined, fault);
    }
    throwAll(faults);
  }

  /** Throws the faults of the other stylesheets. One that is part of another need not compile by itself. */
  async finish(): Promise<void> {
    const named = new Set(this.parts.chooser.configured.map(({ uri }) => uri));
    for (const uri of named) await this.faultOf({ uri, why: "" });
    const faults = new Map<string, Error | undefined>();
    for (const stylesheet of this.stylesheets) {
      if (!named.has(stylesheet.uri)) faults.set(stylesheet.uri, await this.faultOf(stylesheet));
    }
    throwAll([...faults].map(([uri, fault]) => (this.modules.has(uri) ? undefined : fault)));
  }

  private async faultOf({ uri, within, namedAt }: Choice): Promise<Error | undefined> {
    const access = this.parts.rules.forSite();
    const { failure, record } = await this.scheduler.run({ kind: "compile", stylesheet: { uri, within } }, access);
    for (const used of record) if (used.uri !== uri) this.modules.add(used.uri);
    return failure && atInstruction(failure, namedAt);
  }
}
