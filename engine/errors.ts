import { displayPath } from "./platform.js";

export { displayPath };

/** A place in a file. `file` is an absolute path, or a URL for what came from the network. */
export interface Location {
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
}

/** An `xsl:message`, or a warning from the engine. */
export interface Message extends Location {
  readonly kind: "message" | "warning";
  readonly text: string;
}

export type MessageHandler = (message: Message) => void;

/** `file:line:column: text`, with as much of the place as is known. */
export function located({ file, line, column }: Location, text: string): string {
  const place = [file && displayPath(file), line, column].filter((part) => part !== undefined).join(":");
  return place === "" ? text : `${place}: ${text}`;
}

/** The base of every error that the engine throws on purpose. */
export class PixslError extends Error implements Location {
  /** The cause alone, without the place. */
  readonly reason: string;
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;

  constructor(reason: string, location: Location = {}, options?: ErrorOptions) {
    super(located(location, reason), options);
    this.name = new.target.name;
    this.reason = reason;
    this.file = location.file;
    this.line = location.line;
    this.column = location.column;
  }
}

/** A document is not well-formed, not valid, or not in the encoding that it claims. */
export class XmlError extends PixslError {}

export type ResourceFault = "missing" | "denied" | "unreadable" | "network";

/** A file or URL could not be read or written. */
export class ResourceError extends PixslError {
  readonly code: ResourceFault;

  constructor(code: ResourceFault, reason: string, location?: Location, options?: ErrorOptions) {
    super(reason, location, options);
    this.code = code;
  }
}

/** A stylesheet or expression does not compile. `faults` lists all its errors, and the place is that of the first. */
export class StylesheetError extends PixslError {
  readonly faults: readonly PixslError[];

  constructor(faults: readonly PixslError[]) {
    super(faults[0].reason, faults[0]);
    this.faults = faults;
    this.message = faults.map((fault) => fault.message).join("\n");
  }
}

/** One step in the chain of templates that led to an error. */
export interface TemplateFrame extends Location {
  /** Such as `match="item" mode="list"` or `name="row"`. */
  readonly template: string;
  /** How many times in a row the template stands in the chain. */
  times: number;
}

/** A transform failed while it ran. */
export class TransformError extends PixslError {
  /** The templates that were running, innermost first. */
  readonly templates: TemplateFrame[] = [];
}

/** `xsl:message terminate="yes"` stopped the transform. */
export class TerminationError extends TransformError {}

export type Limit = "MaxDocumentSize" | "MaxDepth" | "MaxOutputSize" | "Timeout" | "XML nesting" | "entity expansion";

/** Input or work went past a limit. */
export class LimitError extends TransformError {
  readonly limit: Limit;

  constructor(limit: Limit, reason: string, location?: Location) {
    super(reason, location);
    this.limit = limit;
  }
}

/**
 * Unwinds synchronous engine work so that its caller can wait or move it elsewhere, and then start it again.
 * It is no failure: code that catches errors must let it pass.
 */
export class Interruption extends Error {}
