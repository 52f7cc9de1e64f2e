import type { Code } from "../../codegen/code.js";
import { prettyPrint } from "../../codegen/link.js";
import { located } from "../../errors.js";
import type { TracePoint } from "../../extensions/diagnostics/tracer.js";
import { LiteralTexts } from "../../output/encoding/literal-text.js";
import { TEXT } from "../../xml/names.js";
import type { XmlNode } from "../../xml/tree.js";
import type { SourcePosition } from "../../xpath/source-position.js";
import type { ExtensionLibrary } from "../extension-library.js";
import { describeTemplate } from "../runtime/errors.js";
import type { Key } from "../runtime/keys.js";
import { Routine } from "../runtime/routine.js";
import { calleeOf, type Declarations, type Needs, type Procedure } from "../syntax.js";
import { Functions } from "./functions.js";
import { Globals } from "./globals.js";
import { writeBody } from "./instructions/index.js";
import { compileKey } from "./keys.js";
import { LiteralNames } from "./literal-names.js";
import { Mode } from "./modes.js";
import { needsSize } from "./needs.js";
import { writeProcedure } from "./procedures.js";
import type { Linker } from "./scope.js";

/** What the code reports to a tracer. Each choice gets its own code, so that an untraced run pays nothing. */
export type Tracing = "nothing" | "templates" | "instructions";

function remembered<Id, Made>(known: Map<Id, Made>, id: Id, make: () => Made): Made {
  if (!known.has(id)) known.set(id, make());
  return known.get(id) as Made;
}

/** Hands out the routines of one stylesheet. Each is made when code first refers to it, and compiled when it is called. */
export class StylesheetLinker implements Linker {
  readonly declarations: Declarations;
  readonly library: ExtensionLibrary;
  readonly tracesTemplates: boolean;
  readonly tracesInstructions: boolean;
  readonly writeBody = writeBody;
  readonly functions: Functions = new Functions(this);
  readonly globalVariables: Globals;
  readonly literals = new LiteralTexts();
  readonly literalNames: LiteralNames;
  private readonly procedures = new Map<Procedure, Routine>();
  private readonly modes = new Map<string, Mode>();
  private readonly keys = new Map<string, Key>();
  private readonly points = new Map<SourcePosition, TracePoint>();
  private readonly labels = new Map<Routine, () => string>();
  private slots = 0;

  constructor(declarations: Declarations, library: ExtensionLibrary, tracing: Tracing) {
    this.declarations = declarations;
    this.library = library;
    this.tracesTemplates = tracing !== "nothing";
    this.tracesInstructions = tracing === "instructions";
    this.globalVariables = new Globals(this);
    this.literalNames = new LiteralNames(declarations.aliases);
  }

  newRoutine(kind: string, label: () => string, write: (routine: Routine, isDeep: boolean) => Code): Routine {
    const routine = new Routine(`${kind}_${this.labels.size + 1}`, write);
    this.labels.set(routine, label);
    return routine;
  }

  newSlot(): number {
    return this.slots++;
  }

  template(name: string): Procedure | undefined {
    return this.declarations.procedures.get(calleeOf("template", name));
  }

  procedure(procedure: Procedure): Routine {
    const { where } = procedure;
    return remembered(this.procedures, procedure, () =>
      this.newRoutine(
        "template",
        () => located(where.location, describeTemplate(where)),
        (routine, isDeep) => writeProcedure(procedure, this, routine, isDeep),
      ),
    );
  }

  mode(name: string): Mode {
    return remembered(this.modes, name, () => new Mode(name, this.declarations.rules.get(name) ?? [], this));
  }

  key(name: string): Key | undefined {
    const declarations = this.declarations.keys.get(name);
    return declarations && remembered(this.keys, name, () => compileKey(name, declarations, this));
  }

  needsSize(needs: Needs): boolean {
    return needsSize(needs, this.declarations, this.library);
  }

  tracePoint(kind: TracePoint["kind"], where: SourcePosition): TracePoint {
    return remembered(this.points, where, () => {
      const node = where.node as XmlNode;
      const instruction = node.kind === TEXT ? "text" : node.name.qualified;
      return { kind, description: kind === "template" ? describeTemplate(where) : instruction, ...where.location };
    });
  }

  /** The code of every routine that a transform could reach. */
  print(): string {
    this.mode("").dispatcher();
    for (const slot of this.globalVariables.slots) slot.initial();
    const printed: string[] = [];
    // Writing a routine adds those that it calls, and the loop then meets them too.
    for (const [routine, label] of this.labels) {
      printed.push(
        `// ${routine.name}: ${label().replace(/\s+/g, " ")}\n${prettyPrint(routine.write(routine, false))}\n`,
      );
    }
    return printed.join("\n");
  }
}
