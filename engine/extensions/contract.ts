import type { Environment } from "../environment.js";
import type { Location } from "../errors.js";
import type { OutputSettings } from "../output/settings.js";
import type { NamespaceScope } from "../xml/namespaces.js";
import type { XmlDocument, XmlNode } from "../xml/tree.js";
import type { NodeSet, Value } from "../xpath/values.js";

/** The node that an expression is about, and its place in the list that is being processed. */
export interface Focus {
  readonly node: XmlNode;
  readonly position: number;
  readonly size: number;
}

/** An expression that is not evaluated yet. Without a focus, it uses that of the call. */
export type Deferred = (focus?: Focus) => Value;

/** What each declared type is in JavaScript. Arguments are converted by XPath's rules. */
export interface ValueTypes {
  string: string;
  number: number;
  boolean: boolean;
  /** As an argument, a result tree fragment gives its root. A result may be in any order. */
  nodes: NodeSet;
  any: Value;
}

export interface ArgumentTypes extends ValueTypes {
  deferred: Deferred;
}

export type ValueType = keyof ValueTypes;
export type ArgumentType = keyof ArgumentTypes;
/** `"string?"` may be left out, and `"string..."` takes all further arguments. */
export type ArgumentDeclaration = ArgumentType | `${ArgumentType}?` | `${ArgumentType}...`;

/** State that lasts for one run of a transform. */
export interface Scoped<State> {
  create(run: RunServices): State;
  /** Called once, after the transform has succeeded and before its result is returned. */
  commit?(state: State): void;
  /** Called once, if the transform or a commit failed, or the run was interrupted to start again. */
  rollBack?(state: State): void;
}

/** What the running transform offers to extensions. */
export interface RunServices {
  readonly environment: Environment;
  /** The address that further result documents are relative to, if the caller gave one. */
  readonly outputUri: string | undefined;
  /** The settings of the stylesheet's `xsl:output`. */
  readonly output: OutputSettings;
  /** This run's state for `scope`, made on first use. The caller of the transform may supply it instead. */
  state<State>(scope: Scoped<State>): State;
  /** Says that the result depends on more than its inputs: on the clock alone, or on anything else. */
  markImpure(cause: "clock" | "other"): void;
  /** The document at an absolute URI, as `document()` would load it. */
  loadDocument(uri: string): XmlDocument | undefined;
  /** Forgets a loaded document, so that its memory can be freed. */
  discardDocument(document: XmlDocument): void;
  /** Counts work towards the time limit; one unit is about one node visited. */
  spend(units: number): void;
  /** Throws if a string of this many characters would pass the size limit. Call it before making a long one. */
  checkLength(length: number): void;
  /** Stops and resumes calls to the trace hooks. */
  setTracing(on: boolean): void;
  /** Compiles a tree as a stylesheet, which then runs within this transform's limits. */
  compileStylesheet(stylesheet: XmlNode): (source: XmlNode, params: ReadonlyMap<string, Value>) => XmlDocument;
}

/** One call of an extension, at one place in a stylesheet. */
export interface CallContext extends Focus {
  readonly run: RunServices;
  readonly location: Location;
  readonly baseUri: string;
  readonly namespaces: NamespaceScope | null;
  /**
   * Compiles XPath with the namespaces and functions of this place; throws a `PixslError` if it is malformed.
   * Local variables are visible only to an extension that declares `evaluates`. `variables` adds further ones.
   */
  compile(expression: string, variables?: ReadonlyMap<string, Value>): Deferred;
  /**
   * The absolute URI of a reference that was passed to this call. As for `document()`, it throws a `PixslError` if a
   * visitor had a part in the reference and may not read what it names.
   */
  resolve(reference: string): string;
  warn(text: string): void;
}

export interface ExtensionFunction {
  readonly args: readonly ArgumentDeclaration[];
  readonly returns: ValueType;
  /** The same arguments always give the same result, with no side effect, so pages that call it may be cached. */
  readonly pure?: boolean;
  /** `call` takes a `CallContext` before the arguments. */
  readonly context?: boolean;
  /** It takes the context but reads no `node`, `position` or `size` of it, which lets its callers do less work. */
  readonly ignoresFocus?: boolean;
  /** It uses `CallContext.compile`. Implies `context`. */
  readonly evaluates?: boolean;
  /** What it throws becomes a `TransformError` at the place of the call. */
  readonly call: (...args: never[]) => unknown;
}

/** One execution of an extension element. */
export interface ElementContext extends CallContext {
  /** The value of an attribute that is declared as "template" or "expression", if the element has it. */
  attribute(name: string): Value | undefined;
  /** Runs the element's content, and returns what it made. */
  content(): XmlDocument;
  /** Adds a value to the result, as `xsl:copy-of` does. */
  write(value: Value): void;
}

export interface ExtensionElement {
  /** Each attribute is an attribute value template or an XPath expression. */
  readonly attributes?: Readonly<Record<string, "template" | "expression">>;
  readonly pure?: boolean;
  readonly run: (context: ElementContext) => void;
}

/** The functions and elements of one namespace, by local name. A list holds one function for each arity. */
export interface Extension {
  readonly namespace: string;
  readonly functions?: Readonly<Record<string, ExtensionFunction | readonly ExtensionFunction[]>>;
  readonly elements?: Readonly<Record<string, ExtensionElement>>;
}
