import type { OutputSettings } from "../output/settings.js";
import type { Name } from "../xml/names.js";
import type { XmlDocument, XmlNode } from "../xml/tree.js";
import type { SourcePosition } from "../xpath/source-position.js";
import type { Call, Expression, Filter, NodeTest } from "../xpath/syntax.js";
import type { DecimalFormat } from "./runtime/numbering/format-number.js";

// A stylesheet as it is after every static check. Names of variables, templates and modes are expanded names.

/** An expression or attribute value template, and where it stands. */
export interface XPath {
  readonly expression: Expression;
  readonly where: SourcePosition;
}

export interface PatternStep {
  readonly axis: "child" | "attribute";
  readonly test: NodeTest;
  readonly predicates: readonly Expression[];
  /** What must hold of the parent or an ancestor; null if nothing. */
  readonly above: PatternPath | null;
  readonly atAnyDepth: boolean;
}

/**
 * One alternative of a pattern, from its last step upwards. An expression matches the nodes that it selects: a call is
 * `id()` or `key()`, and a filter holds an absolute path, which only a key can have.
 */
export type PatternPath = PatternStep | "root" | Call | Filter;

export interface Pattern {
  readonly alternatives: readonly PatternPath[];
  readonly where: SourcePosition;
}

/** What a group of instructions needs from its caller, besides the context node and position. */
export interface Needs {
  /** They read `last()`, so that their nodes must be counted first. */
  size: boolean;
  /** They use the current template rule. */
  rule: boolean;
  /** The templates, functions and attribute sets that they call with the same context, named by `calleeOf`. */
  readonly callees: string[];
}

export function calleeOf(kind: "template" | "function" | "attribute-set", name: string): string {
  return `${kind} ${name}`;
}

export type Body = readonly Instruction[];

/** A variable, parameter or argument. With neither `select` nor `body`, it is the empty string. */
export interface Binding {
  readonly name: string;
  readonly select: XPath | undefined;
  readonly body: Body | undefined;
  readonly where: SourcePosition;
}

export interface Sort {
  readonly select: XPath;
  readonly dataType: XPath | undefined;
  readonly order: XPath | undefined;
  readonly lang: XPath | undefined;
  readonly caseOrder: XPath | undefined;
  readonly where: SourcePosition;
}

interface Kinds {
  text: { value: string; raw: boolean };
  "value-of": { select: XPath; raw: boolean };
  literal: {
    element: XmlNode;
    excluded: ReadonlySet<string>;
    attributeSets: readonly string[];
    attributes: readonly { readonly name: Name; readonly value: XPath }[];
    body: Body;
  };
  element: { name: XPath; namespace: XPath | undefined; attributeSets: readonly string[]; body: Body };
  attribute: { name: XPath; namespace: XPath | undefined; body: Body };
  comment: { body: Body };
  "processing-instruction": { name: XPath; body: Body };
  copy: { attributeSets: readonly string[]; body: Body };
  "copy-of": { select: XPath };
  /** What an attribute set takes from others. */
  "use-attribute-sets": { attributeSets: readonly string[] };
  number: {
    level: "single" | "multiple" | "any";
    count: Pattern | undefined;
    from: Pattern | undefined;
    value: XPath | undefined;
    format: XPath | undefined;
    groupingSeparator: XPath | undefined;
    groupingSize: XPath | undefined;
  };
  message: { terminate: boolean; body: Body };
  "apply-templates": { select: XPath; mode: string; sorts: readonly Sort[]; args: readonly Binding[] };
  "apply-imports": unknown;
  "call-template": { name: string; args: readonly Binding[] };
  "for-each": { select: XPath; sorts: readonly Sort[]; body: Body; needs: Needs };
  choose: { branches: readonly { readonly test: XPath; readonly body: Body }[]; otherwise: Body };
  variable: { binding: Binding };
  /** `func:result`. */
  result: { binding: Binding };
  extension: { element: XmlNode; attributes: ReadonlyMap<string, XPath>; body: Body };
  /** The content of an `xsl:fallback`, with a scope of its own. */
  block: { body: Body };
  /** An error that counts only if it is reached. */
  failure: { reason: string };
}

export type InstructionKind = keyof Kinds;
export type Instruction<Kind extends InstructionKind = InstructionKind> = {
  [Each in Kind]: { readonly kind: Each; readonly where: SourcePosition } & Readonly<Kinds[Each]>;
}[Kind];

/** A template, function or attribute set: instructions that are called. */
export interface Procedure {
  readonly kind: "template" | "function" | "attribute-set";
  readonly params: readonly Binding[];
  readonly body: Body;
  readonly needs: Needs;
  readonly where: SourcePosition;
}

export interface Rule {
  readonly template: Procedure;
  readonly path: PatternPath;
  readonly where: SourcePosition;
  readonly precedence: number;
  readonly priority: number;
}

export interface Global extends Binding {
  readonly isParameter: boolean;
  /** It may send a message or use an extension with effects, so it is evaluated even if nothing uses it. */
  readonly hasEffects: boolean;
}

export interface KeyDeclaration {
  readonly match: Pattern;
  readonly use: XPath;
}

export interface SpaceRule {
  readonly test: NodeTest;
  readonly strips: boolean;
  readonly precedence: number;
}

export interface NamespaceAlias {
  readonly prefix: string;
  readonly uri: string;
}

/** The declarations of a stylesheet and of all that it imports. Lists go from the lowest precedence to the highest. */
export class Declarations {
  readonly rules = new Map<string, Rule[]>();
  /** By `calleeOf`. */
  readonly procedures = new Map<string, Procedure>();
  readonly globals = new Map<string, Global>();
  readonly keys = new Map<string, KeyDeclaration[]>();
  readonly decimalFormats = new Map<string, DecimalFormat>();
  readonly aliases = new Map<string, NamespaceAlias>();
  readonly spaceRules: SpaceRule[] = [];
  output: OutputSettings = {};
  /** The stylesheet's files by URI, for `document('')`. */
  readonly modules = new Map<string, XmlDocument>();
}
