import type { Compatibility } from "../compatibility.js";
import type { DocumentLoader, Environment } from "../environment.js";
import type { Extension, Scoped } from "../extensions/contract.js";
import type { Tracer } from "../extensions/diagnostics/tracer.js";
import type { OutputSettings, Serialized } from "../output/settings.js";
import type { InputOptions } from "../xml/input-options.js";
import type { XmlDocument, XmlNode } from "../xml/tree.js";
import type { Value } from "../xpath/values.js";
import type { AddressGuard } from "./runtime/address-guard.js";

export interface ProgramOptions {
  /** Further extensions, which take precedence over the built-in ones. */
  readonly extensions?: readonly Extension[];
  /** How imported and included files are read. */
  readonly input?: InputOptions;
  /** A stylesheet that the compiled one imports before its own imports. */
  readonly imports?: XmlNode;
  /** The processor that the stylesheet was written for, whose leniency or results it relies on. */
  readonly compatibility?: Compatibility;
}

/** A parameter that is XPath, evaluated at the source's root. It may refer to other parameters. */
export class XPathParameter {
  readonly expression: string;

  constructor(expression: string) {
    this.expression = expression;
  }
}

export interface RunOptions {
  /** Global parameters by expanded name: `user` or `{uri}user`. */
  readonly params?: ReadonlyMap<string, Value | XPathParameter>;
  /** How `document()` reads, and with what. */
  readonly input?: InputOptions;
  readonly loadDocument?: DocumentLoader;
  readonly addressGuard?: AddressGuard;
  /** The locale of an `xsl:sort` with no `lang`. Default: code points. */
  readonly sortLocale?: string;
  /** Gives the output settings to use in place of those that `xsl:output` declares. */
  readonly adjustOutput?: (declared: OutputSettings) => OutputSettings;
  /** Default 3,000. */
  readonly maxDepth?: number;
  /** In bytes; it also bounds each string and temporary tree. Default 256 MiB. */
  readonly maxOutputSize?: number;
  /** Called every fraction of a millisecond of work. It stops the run by throwing. */
  readonly watchdog?: () => void;
  /** The address that further result documents are relative to. */
  readonly outputUri?: string;
  /** State for extensions, in place of what their `Scoped.create` would make. */
  readonly states?: ReadonlyMap<Scoped<unknown>, unknown>;
  /** Runs a traced copy of the code, so that untraced runs pay nothing. */
  readonly tracer?: Tracer;
}

export interface RunResult<Result> {
  readonly result: Result;
  /** What the result depends on besides its parameters and the files read. */
  readonly impurity: "none" | "clock" | "other";
}

/**
 * A compiled stylesheet. Running it is synchronous. Extensions commit their side effects only when a run
 * succeeds, so one that an `Interruption` ended may be started again.
 */
export interface Program {
  /** The expanded names of the global parameters that it declares. */
  readonly parameters: ReadonlySet<string>;
  /** An estimate of its memory, in bytes. */
  readonly weight: number;
  run(source: XmlDocument, environment: Environment, options?: RunOptions): RunResult<Serialized>;
  /** For a stage whose result is the next one's source. */
  runToTree(source: XmlDocument, environment: Environment, options?: RunOptions): RunResult<XmlDocument>;
  /** The JavaScript of every template, for people to read. */
  printCode(): string;
}
