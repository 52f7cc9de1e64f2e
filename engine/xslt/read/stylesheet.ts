import type { Environment } from "../../environment.js";
import { StylesheetError } from "../../errors.js";
import type { XmlNode } from "../../xml/tree.js";
import type { ProgramOptions } from "../api.js";
import type { ExtensionLibrary } from "../extension-library.js";
import { calleeOf, type Declarations, type Procedure } from "../syntax.js";
import { readDeclarations } from "./declarations.js";
import { ModuleLoader } from "./modules.js";
import { Reader } from "./reading.js";

function refuseAttributeSetCycles({ procedures }: Declarations, reader: Reader): void {
  const finished = new Map<Procedure, boolean>();
  const visit = (set: Procedure): void => {
    if (finished.get(set) === false) reader.fault(set.site.node as XmlNode, "this attribute set uses itself");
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

/** Reads and checks a stylesheet with all that it imports. Throws a `StylesheetError` that lists every fault. */
export function readStylesheet(
  stylesheet: XmlNode,
  library: ExtensionLibrary,
  environment: Environment,
  options: ProgramOptions,
): Declarations {
  const reader = new Reader(library, environment.onMessage);
  const loader = new ModuleLoader(reader, environment, options.input ?? {});
  if (options.imports !== undefined) loader.import(options.imports);
  loader.import(stylesheet);
  const declarations = readDeclarations(loader.levels, environment.watchdog);
  for (const [uri, document] of loader.documents) declarations.modules.set(uri, document);
  refuseAttributeSetCycles(declarations, reader);
  // A file that is imported twice has its faults found twice.
  const faults = [...new Map(reader.faults.map((fault) => [fault.message, fault])).values()];
  if (faults.length > 0) throw new StylesheetError(faults);
  return declarations;
}
