import { isUtf8 } from "node:buffer";
import { replaceForbidden } from "../../../engine/xml/characters.js";
import type { Expression } from "../../../expressions/expression.js";
import type { Request } from "../../core/request.js";
import type { XsltOptions } from "../options.js";
import type { XsltSetup } from "../run/engine-settings.js";
import { type ParameterValue, REQUESTED_DOCUMENT, type StageParameter } from "../run/job.js";
import { checkStageParams, parseStageParams } from "./nginx-syntax.js";

/** A `StageParameter` without its name. */
type Given = readonly [value: ParameterValue, lead?: string];
type Lookup = (request: Request) => Given | undefined;

function evaluate(expression: Expression, request: Request): Given {
  if (!expression.fromRequest) return [expression.evaluate(request)];
  const parts = expression.parts(request);
  const textOf = (some: typeof parts) => some.map(({ text }) => text).join("");
  const firstOfClient = parts.findIndex(({ fromRequest }) => fromRequest);
  return firstOfClient < 0 ? [textOf(parts)] : [textOf(parts), textOf(parts.slice(0, firstOfClient))];
}

const VARIABLE_REFERENCE = /"[^"]*"|'[^']*'|\$([\p{L}\p{M}\p{N}_.-]+)/gu;

/** Node reads headers as Latin-1, but clients that go beyond ASCII mostly send UTF-8. */
function headerText(value: string | undefined): string | undefined {
  if (value === undefined || !/[\x80-\xff]/.test(value)) return value;
  const bytes = Buffer.from(value, "latin1");
  return isUtf8(bytes) ? bytes.toString() : value;
}

/** `USER_AGENT` as `User-Agent`. */
const headerName = (upper: string) =>
  upper.replace(/(?<=[^_])[A-Z]/g, (letter) => letter.toLowerCase()).replaceAll("_", "-");

/** Gives a stylesheet's parameters their values. Only what it declares is looked up, and so goes into `Vary`. */
export class Parameters {
  private readonly configured = new Map<string, Lookup>();
  private readonly lookups = new WeakMap<ReadonlySet<string>, readonly (readonly [string, Lookup])[]>();

  constructor(
    private readonly options: XsltOptions,
    setup: XsltSetup,
  ) {
    for (const { name, text, place } of options.Variable) {
      try {
        const expression = setup.compile(text);
        this.configured.set(name, (request) => evaluate(expression, request));
      } catch (error) {
        setup.fault(error, place);
      }
    }
    for (const { name, xpath } of options.XPathVariable) this.configured.set(name, () => [{ xpath }]);
    for (const { args, place } of [...options.Stylesheet, ...options.Then]) {
      try {
        checkStageParams(args.Params);
      } catch (error) {
        setup.fault(error, place);
      }
    }
  }

  for(request: Request, declared: ReadonlySet<string>, stageParams: Expression | undefined): StageParameter[] {
    const ofStage =
      stageParams && new Map(parseStageParams(stageParams.parts(request)).map(([name, ...given]) => [name, given]));
    const params: StageParameter[] = [];
    const add = (name: string, lookUp: Lookup): void => {
      const [value, lead] = ofStage?.get(name) ?? lookUp(request) ?? [];
      if (value === undefined) return;
      params.push([name, typeof value === "string" ? replaceForbidden(value) : value, lead]);
      if (typeof value !== "object") return;
      // XPath may use a parameter that the stylesheet itself has no use for.
      for (const [, used] of value.xpath.matchAll(VARIABLE_REFERENCE)) {
        if (used && !declared.has(used) && !params.some(([known]) => known === used)) add(used, this.lookupOf(used));
      }
    };
    for (const [name, lookUp] of this.lookupsOf(declared)) add(name, lookUp);
    return params;
  }

  private lookupsOf(declared: ReadonlySet<string>) {
    let lookups = this.lookups.get(declared);
    if (lookups === undefined) {
      lookups = [...declared].filter((name) => name !== REQUESTED_DOCUMENT).map((name) => [name, this.lookupOf(name)]);
      this.lookups.set(declared, lookups);
    }
    return lookups;
  }

  private lookupOf(name: string): Lookup {
    const configured = this.configured.get(name);
    if (configured !== undefined) return configured;
    const { ExtraHeaders, ExtraHeadersPrefix: prefix, ExtraHeadersIgnore, QueryVariables } = this.options;
    const rest = name.startsWith(prefix) ? name.slice(prefix.length) : "";
    const header = /^[A-Z\d_.]+$/.test(rest) ? headerName(rest) : undefined;
    const isHeader = header !== undefined && ExtraHeaders && !ExtraHeadersIgnore.flat().includes(header.toLowerCase());
    const queried = QueryVariables.flat();
    const couldPassForHeader = prefix === "" ? header !== undefined : rest !== "";
    const isQueried = queried.includes(name) || (queried.includes("*") && !couldPassForHeader);
    return (request) => {
      const value =
        request.route.get(name) ??
        (isHeader ? headerText(request.header(header)) : undefined) ??
        (isQueried ? request.queryArgument(name) : undefined);
      return value === undefined ? undefined : [value, ""];
    };
  }
}
