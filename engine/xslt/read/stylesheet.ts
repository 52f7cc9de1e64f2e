import { withQuirks } from "../../compatibility.js";
import type { Environment } from "../../environment.js";
import { type PixslError, StylesheetError } from "../../errors.js";
import type { XmlNode } from "../../xml/tree.js";
import type { ProgramOptions } from "../api.js";
import type { ExtensionLibrary } from "../extension-library.js";
import { calleeOf, type Declarations, type Procedure } from "../syntax.js";
import { readDeclarations } from "./declarations.js";
import { readInstruction } from "./instructions.js";
import { ModuleLoader } from "./modules.js";
import { Reader } from "./reading.js";

function refuseAttributeSetCycles({ procedures }: Declarations, reader: Reader): void {
  const finished = new Map<Procedure, boolean>();
  const visit = (set: Procedure): void => {
    if (finished.get(set) === false) reader.error(set.where.node as XmlNode, "this attribute set uses itself");
    if (finished.has(set)) return;
    finished.set(set, false);
    for (const instruction of set.body) {
      for (const name of instruction.kind === "use-attribute-sets" ? instruction.attributeSets : []) {
        const used = procedures.get(calleeOf("attribute-set", name));
        if (used !== undefined) visit(used);
      }
    }
    finished.set(set, true);
  };
  for (const procedure of procedures.values()) if (procedure.kind === "attribute-set") visit(procedure);
}

/** Reads as much as it can of a stylesheet and all that it imports. Warnings go to the environment. */
export function readDespiteErrors(
  stylesheet: XmlNode,
  library: ExtensionLibrary,
  environment: Environment,
  options: ProgramOptions,
): { declarations: Declarations; errors: PixslError[]; isComplete: boolean } {
  const reader = new Reader(library, options.compatibility, readInstruction, environment.onMessage);
  const loader = new ModuleLoader(reader, environment, options.input ?? {});
  if (options.imports !== undefined) loader.import(options.imports);
  loader.import(stylesheet);
  const isComplete = reader.errors.length === 0;
  const asBrowser = options.compatibility === "browser";
  const declarations = withQuirks(asBrowser, () => readDeclarations(loader.levels, environment.watchdog));
  for (const [uri, document] of loader.documents) declarations.modules.set(uri, document);
  refuseAttributeSetCycles(declarations, reader);
  // A file that is imported twice has its errors found twice.
  const errors = [...new Map(reader.errors.map((error) => [error.message, error])).values()];
  return { declarations, errors, isComplete };
}

/** Reads and checks a stylesheet with all that it imports. Throws a `StylesheetError` that lists every error. */
export function readStylesheet(
  stylesheet: XmlNode,
  library: ExtensionLibrary,
  environment: Environment,
  options: ProgramOptions,
): Declarations {
  const { declarations, errors } = readDespiteErrors(stylesheet, library, environment, options);
  if (errors.length > 0) throw new StylesheetError(errors);
  return declarations;
}
