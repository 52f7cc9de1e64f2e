import { type Location, TransformError } from "../errors.js";
import { ATTRIBUTE } from "../xml/names.js";
import type { NamespaceScope } from "../xml/namespaces.js";
import { baseUriOf, locationOf, type XmlNode } from "../xml/tree.js";

const QUOTED_LENGTH = 160;

/** Where an expression or an instruction stands: what its names mean there, and how an error points at it. */
export class SourcePosition {
  /** An attribute or element of a stylesheet; null for an expression that a program supplied. */
  readonly node: XmlNode | null;
  readonly namespaces: NamespaceScope | null;
  /** The expression, where it is not the value of `node`. */
  private readonly expression: string | undefined;
  private base: string | undefined = undefined;

  constructor(node: XmlNode | null, namespaces: NamespaceScope | null, expression?: string) {
    this.node = node;
    this.namespaces = namespaces;
    this.expression = expression;
  }

  static of(node: XmlNode): SourcePosition {
    return new SourcePosition(node, (node.kind === ATTRIBUTE ? (node.parent as XmlNode) : node).namespaces);
  }

  get location(): Location {
    return this.node === null ? {} : locationOf(this.node);
  }

  get baseUri(): string {
    this.base ??= this.node === null ? "" : baseUriOf(this.node);
    return this.base;
  }

  /** Adds the text that is wrong to a cause: `unknown function f() in select="f(.)"`. */
  describe(cause: string): string {
    if (this.expression !== undefined) return `${cause} in the expression ${quoted(this.expression)}`;
    if (this.node?.kind !== ATTRIBUTE) return cause;
    return `${cause} in ${this.node.name.qualified}=${quoted(this.node.value ?? "")}`;
  }

  error(cause: string, options?: ErrorOptions): TransformError {
    return new TransformError(this.describe(cause), this.location, options);
  }
}

function quoted(text: string): string {
  const line = text.slice(0, QUOTED_LENGTH * 20).replace(/[ \t\r\n]+/g, " ");
  return `"${line.length > QUOTED_LENGTH ? `${line.slice(0, QUOTED_LENGTH)}…` : line}"`;
}

export function fail(where: SourcePosition, cause: string): never {
  throw where.error(cause);
}
