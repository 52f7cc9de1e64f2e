import { existsSync } from "node:fs";
import { describePlace, type Place } from "../../../config/errors.js";
import { resolvePath } from "../../../config/option-types.js";
import { type Location, PixslError, ResourceError } from "../../../engine/errors.js";
import { splitFragment } from "../../../engine/resources/uri.js";
import { chooseStylesheetLink } from "../../../engine/xml/stylesheet-links.js";
import type { Expression } from "../../../expressions/expression.js";
import { compileMask } from "../../../expressions/mask.js";
import type { Request } from "../../core/request.js";
import { essenceOf } from "../../shared/media-types.js";
import { hasFlag, type XsltOptions } from "../options.js";
import type { XsltSetup } from "../run/engine-settings.js";
import type { Source, StylesheetAddress } from "../run/job.js";
import { hasHigherQ, languageQuality, parsePreferences, typeQuality } from "../source/negotiation.js";
import type { Link, Prolog, RootElement } from "../source/prolog.js";
import { configuredUri, type NamedStylesheet, StylesheetPath } from "./path.js";

/** The stylesheet of one stage. */
export interface Choice extends StylesheetAddress, NamedStylesheet {
  readonly params?: Expression;
  /** Why it was chosen, for `--dev`. */
  readonly why: string;
  /** It was chosen because the client's `Accept` names its type. */
  readonly isAskedFor?: boolean;
  /** The instruction that named it. */
  readonly namedAt?: Location;
}

type Tests = XsltOptions["Stylesheet"][number]["args"];

interface Line {
  readonly path: StylesheetPath;
  readonly tests: Tests;
  readonly matches: (value: string) => boolean;
  readonly why: string;
}

/** A line whose tests hold, and how much the client wants its type and its language, if it has them. */
interface Candidate {
  readonly choice: Choice;
  readonly type: number | undefined;
  readonly language: number | undefined;
}

function describeLine(key: string, tests: Partial<Tests>, place: Place): string {
  const { Header, Match, Accept, Language, Root, Condition } = tests;
  const given = Object.entries({ Header, Match, Accept, Language, Root, Condition: Condition?.source });
  const written = given.flatMap(([name, value]) => (value === undefined ? [] : [` ${name}="${value}"`]));
  return `${key}${written.join("")} at ${describePlace(place)}`;
}

function hasName(root: RootElement | undefined, name: string): boolean {
  return root !== undefined && (name === root.local || name === root.name || name === `{${root.uri}}${root.local}`);
}

function qualityOf(request: Request, header: string, offers: readonly string[] | undefined, rate: typeof typeQuality) {
  if (offers === undefined) return undefined;
  const preferences = parsePreferences(request.header(header));
  return Math.max(0, ...offers.map((offer) => rate(preferences, offer)));
}

/** A later line wins only by a higher quality of type, or else of language, where both lines test that.  */
function outranks(later: Candidate, earlier: Candidate): boolean {
  const gain = (respect: "type" | "language") => (later[respect] ?? Number.NaN) - (earlier[respect] ?? Number.NaN) || 0;
  return (gain("type") || gain("language")) > 0;
}

export function choiceOfLink({ target, href, location }: Link, source: Source): Choice {
  if (target instanceof PixslError) throw new ResourceError("denied", target.reason, location);
  const [address, id] = splitFragment(target);
  const within = id && address === source.uri ? source : undefined;
  return { uri: target, within, why: `the document's xml-stylesheet instruction, href="${href}"`, namedAt: location };
}

/** As in Pi3Web, a `DefaultStylesheet` may also start at the working directory. */
function defaultUri(root: string, text: string): string {
  const isElsewhere = !existsSync(resolvePath(root, text)) && existsSync(resolvePath(process.cwd(), text));
  return configuredUri(isElsewhere ? process.cwd() : root, text);
}

/** Picks the stylesheets for a request. */
export class Chooser {
  /** The stylesheets that the config names by a constant path. */
  readonly configured: { readonly uri: string; readonly place: Place }[] = [];
  /** The `RequestStylesheet`. */
  readonly forCall: Choice | undefined;
  private readonly lines: readonly Line[];
  private readonly testedHeaders: readonly string[];
  private readonly laterLines: readonly Line[];
  private readonly standard: Choice | undefined;

  constructor(
    private readonly options: XsltOptions,
    setup: XsltSetup,
  ) {
    const { root } = setup.site;
    const lineOf = (key: string, value: Expression, tests: Partial<Tests>, place: Place): Line => {
      const path = new StylesheetPath(value, root);
      if (path.constant) this.configured.push({ uri: path.constant.uri, place });
      if (tests.Match !== undefined && tests.Header === undefined) setup.fault("Match needs a Header to test", place);
      const matches = compileMask(tests.Match ?? "*", { ignoreCase: true });
      return { path, tests: tests as Tests, matches, why: describeLine(key, tests, place) };
    };
    this.lines = options.Stylesheet.map(({ value, args, place }) => lineOf("Stylesheet", value, args, place));
    this.testedHeaders = this.lines
      .flatMap(({ tests }) => [tests.Header, tests.Accept && "Accept", tests.Language && "Accept-Language"])
      .filter((header) => header !== undefined);
    this.laterLines = options.Then.map(({ value, args, place }) => lineOf("Then", value, args, place));
    const single = (key: "DefaultStylesheet" | "RequestStylesheet", uri: string): Choice => {
      this.configured.push({ uri, place: setup.placeOf(key) });
      return { uri, why: describeLine(key, {}, setup.placeOf(key)) };
    };
    const { DefaultStylesheet, RequestStylesheet, Source } = options;
    if (DefaultStylesheet !== undefined)
      this.standard = single("DefaultStylesheet", defaultUri(root, DefaultStylesheet));
    if (RequestStylesheet === undefined) return;
    this.forCall = single("RequestStylesheet", configuredUri(root, RequestStylesheet));
    if (Source?.className !== "ProxyClass") {
      setup.fault("RequestStylesheet needs a Source that is a Proxy", setup.placeOf("RequestStylesheet"));
    }
  }

  /** The stylesheet of the first stage. `exists` says whether a path that was built from the request leads to one. */
  first(request: Request, source: Source, prolog: Prolog, exists: (named: NamedStylesheet) => boolean) {
    // Later lines count too: nginx's cache drops a page's variants whenever one comes with another `Vary`.
    for (const header of this.testedHeaders) request.response.vary(header);
    let best: Candidate | undefined;
    for (const line of this.lines) {
      const candidate = this.candidateOf(line, request, prolog, exists);
      if (candidate === undefined) continue;
      if (best === undefined || outranks(candidate, best)) best = candidate;
      if (candidate.type === undefined && candidate.language === undefined) {
        return this.prefersUsualType(request, best) ? candidate.choice : best.choice;
      }
    }
    if (best !== undefined && !this.prefersUsualType(request, best)) return best.choice;
    return this.standard ?? this.linked(request, source, prolog) ?? best?.choice;
  }

  /** The stylesheets of the `Then` lines. */
  later(request: Request, exists: (named: NamedStylesheet) => boolean): Choice[] {
    return this.laterLines.flatMap((line) => this.choiceOf(line, request, exists) ?? []);
  }

  private candidateOf(line: Line, request: Request, { root }: Prolog, exists: (named: NamedStylesheet) => boolean) {
    const { Header, Accept, Language, Root, Condition } = line.tests;
    if (Root !== undefined && !hasName(root, Root)) return undefined;
    if (Header !== undefined) {
      const value = request.header(Header);
      if (value === undefined || !line.matches(value)) return undefined;
    }
    const type = qualityOf(request, "Accept", Accept, typeQuality);
    const language = qualityOf(request, "Accept-Language", Language, languageQuality);
    if (type === 0 || language === 0 || Condition?.evaluate(request) === "") return undefined;
    const choice = this.choiceOf(line, request, exists);
    return choice && { choice, type, language };
  }

  private choiceOf({ path, tests, why }: Line, request: Request, exists: (named: NamedStylesheet) => boolean) {
    const named = path.for(request);
    if (named === undefined || (named.fromRequest && !exists(named))) return undefined;
    return { ...named, params: tests.Params, why, isAskedFor: tests.Accept !== undefined } satisfies Choice;
  }

  /** Whether the client gives the default type a higher q-value than the line's, which is then skipped. */
  private prefersUsualType(request: Request, { type }: Candidate): boolean {
    if (type === undefined) return false;
    const usual = essenceOf(this.options.DefaultContentType ?? "text/html");
    return hasHigherQ(qualityOf(request, "Accept", [usual], typeQuality) ?? 0, type);
  }

  private linked(request: Request, source: Source, { links }: Prolog): Choice | undefined {
    if (links.length === 0) return undefined;
    const { StyleTitle, StyleMedia } = this.options;
    const preference = { title: StyleTitle?.evaluate(request), media: StyleMedia?.evaluate(request) };
    // Chromium takes the first instruction, whatever its medium, and an alternate too if that has a title.
    const takesFirst = !preference.title && !preference.media && hasFlag(this.options, "AsBrowser");
    const link = takesFirst
      ? links.find(({ alternate, title }) => !alternate || title)
      : chooseStylesheetLink(links, preference);
    return link && choiceOfLink(link, source);
  }
}
