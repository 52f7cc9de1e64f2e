import { LimitError, TerminationError, TransformError } from "../../errors.js";
import type { Output } from "../../output/output.js";
import { attributesOf, type XmlNode } from "../../xml/tree.js";
import type { SourcePosition } from "../../xpath/source-position.js";
import type { Run } from "./run.js";

/** The chain of templates in an error is cut here, so that mutual recursion does not make it thousands long. */
const MAX_FRAMES = 50;

/** Describes a template, as in `match="item" mode="list"`. */
export function describeTemplate({ node }: SourcePosition): string {
  const named = attributesOf(node as XmlNode).filter(
    ({ key }) => key === "@match" || key === "@name" || key === "@mode",
  );
  const text = named.map(({ name, value }) => `${name.local}="${value?.replace(/\s+/g, " ")}"`).join(" ");
  return text === "" ? 'match="/"' : text;
}

export function tooDeep(run: Run, where: SourcePosition): LimitError {
  const cause = `templates are nested deeper than MaxDepth (${run.maxDepth}) at ${describeTemplate(where)}`;
  return new LimitError("MaxDepth", `${cause}: is there a recursion that never ends?`, where.location);
}

/** Some stylesheets reach V8's own limits before ours. This turns those errors into ours. */
export function asLimit(error: unknown, where?: SourcePosition): unknown {
  if (!(error instanceof RangeError)) return error;
  if (error.message.includes("call stack")) {
    return new LimitError(
      "MaxDepth",
      "calls are nested deeper than the stack allows; a higher MaxDepth would not help",
      where?.location,
    );
  }
  if (!/^Invalid (?:string|array) length|^(?:Map|Set) maximum size/.test(error.message)) return error;
  return new LimitError(
    "MaxOutputSize",
    "a string or node-set is larger than JavaScript allows; a higher MaxOutputSize would not help",
    where?.location,
  );
}

/** The serializer and the budget know no lines, so their errors get that of the template. */
function withLocation(error: unknown, where: SourcePosition): unknown {
  if (!(error instanceof TransformError) || error.line !== undefined || error.templates.length > 0) return error;
  const { reason, cause, name } = error;
  if (error instanceof LimitError) return new LimitError(error.limit, reason, where.location);
  return name === TransformError.name ? new TransformError(reason, where.location, { cause }) : error;
}

/** Adds a template to the chain of an error that is leaving it. */
export function addFrame(thrown: unknown, where: SourcePosition, times: number): unknown {
  const error = withLocation(asLimit(thrown, where), where);
  if (!(error instanceof TransformError) || error.templates.length >= MAX_FRAMES) return error;
  const frame = { template: describeTemplate(where), ...where.location, times };
  const last = error.templates.at(-1);
  if (last?.template === frame.template && last.file === frame.file && last.line === frame.line) last.times += times;
  else error.templates.push(frame);
  return error;
}

/** An attribute came after children, or where there is no element. Only copying one where there is no element is an error. */
export function misplacedAttribute(run: Run, out: Output, where: SourcePosition, isCopy: boolean): void {
  if (out.depth > 0) run.warnOnce(where, "an attribute is ignored, because its element already has content");
  else if (isCopy) throw where.error("an attribute or namespace can only be copied into an element");
}

export function sendMessage(run: Run, where: SourcePosition, text: string, terminate: boolean): void {
  run.environment.onMessage({ kind: "message", text, ...where.location });
  if (terminate) throw new TerminationError(`xsl:message stopped the transform: ${text.trim()}`, where.location);
}
