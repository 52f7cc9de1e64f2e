import { Block } from "../../codegen/block.js";
import { Identifier, js } from "../../codegen/code.js";
import { RUN, type StaticType, USES_RUN, type Variable, VOLATILE } from "../../xpath/compile/context.js";
import { valueFrom } from "../../xpath/compile/conversions.js";
import { definitionOf } from "../../xpath/compile/facts.js";
import { Fragment } from "../../xpath/fragment.js";
import { someExpression } from "../../xpath/syntax.js";
import type { Value } from "../../xpath/values.js";
import type { Routine } from "../runtime/routine.js";
import type { GlobalSlot } from "../runtime/run.js";
import type { Global } from "../syntax.js";
import { InstructionContext } from "./context.js";
import { compileBinding, literalCode, typeOfBinding } from "./instructions/values.js";
import type { Linker } from "./scope.js";
import { functionOf, XsltScope } from "./scope.js";

/** The value, if it is a literal. A string that comes from content stands for a fragment. */
function constantOf({ select, body }: Global): string | number | undefined {
  if (select !== undefined) {
    const { expression } = select;
    return expression.kind === "string" || expression.kind === "number" ? expression.value : undefined;
  }
  if (body === undefined) return "";
  return body.length === 1 && body[0].kind === "text" && !body[0].raw ? body[0].value : undefined;
}

/** The global variables and parameters. Each is evaluated when a transform first uses it. */
export class Globals {
  readonly slots: GlobalSlot[] = [];
  readonly byName = new Map<string, GlobalSlot>();
  private readonly variables = new Map<string, Variable>();
  private readonly linker: Linker;
  private readonly node = new Identifier("root");
  private readonly scope: XsltScope;

  constructor(linker: Linker) {
    this.linker = linker;
    this.scope = new XsltScope({ linker, isDeep: false, depth: new Identifier("depth") }, this.node);
    for (const global of linker.declarations.globals.values()) {
      const { name, isParameter, where } = global;
      let initial: Value | Routine | undefined;
      const slot = {
        index: this.slots.length,
        name,
        isParameter,
        where,
        initial: () => (initial ??= this.initialOf(global)),
      };
      this.slots.push(slot);
      this.byName.set(name, slot);
    }
  }

  get(name: string): Variable | undefined {
    const known = this.variables.get(name);
    const global = known === undefined ? this.linker.declarations.globals.get(name) : undefined;
    if (global === undefined) return known;
    const { index } = this.byName.get(name) as GlobalSlot;
    const untyped: Variable = {
      type: "any",
      uses: USES_RUN,
      code: js`(${RUN}.globals[${index}] ?? ${RUN}.global(${index}))`,
    };
    // Set first, so that a cycle ends here. It is reported when it runs.
    this.variables.set(name, untyped);
    if (!global.isParameter) this.variables.set(name, this.typed(global, untyped));
    return this.variables.get(name);
  }

  /**
   * The globals that must be evaluated even if nothing uses them, because they may have an effect,
   * or fail on an unknown name or a cycle. libxslt evaluates them all.
   */
  eager(): GlobalSlot[] {
    const { globals } = this.linker.declarations;
    const settled = new Map<Global, boolean>();
    const isEager = (global: Global): boolean => {
      if (!settled.has(global)) {
        settled.set(global, true);
        settled.set(global, global.hasEffects || this.mayMatter(global, isEager));
      }
      return settled.get(global) === true;
    };
    return this.slots.filter(({ name }) => isEager(globals.get(name) as Global));
  }

  private mayMatter({ select }: Global, isEager: (global: Global) => boolean): boolean {
    if (select === undefined) return false;
    return someExpression(select.expression, (part) => {
      if (part.kind === "call") {
        const definition = definitionOf(part, this.scope);
        return definition === undefined || ((definition.uses ?? 0) & VOLATILE) !== 0;
      }
      if (part.kind !== "variable") return part.kind === "failure";
      const used = this.linker.declarations.globals.get(part.name);
      return used === undefined || isEager(used);
    });
  }

  private typed(global: Global, { code }: Variable): Variable {
    const type = typeOfBinding(global, this.scope);
    const value = constantOf(global);
    if (value !== undefined)
      return { type, uses: 0, code: typeof value === "string" ? literalCode(value, this.linker) : js`${value}` };
    // Slots hold each value as a `Value`.
    const held: Partial<Record<StaticType, StaticType>> = { node: "nodes", text: "fragment" };
    return { type: held[type] ?? type, uses: USES_RUN, code };
  }

  private initialOf(global: Global): Value | Routine {
    const value = constantOf(global);
    if (typeof value === "string") this.linker.literals.add(value);
    if (value !== undefined) return global.body === undefined ? value : new Fragment(String(value));
    const { scope, node } = this;
    return this.linker.newRoutine(
      "global",
      () => `$${global.name}`,
      (routine) => {
        const block = new Block();
        block.add(js`return ${valueFrom(compileBinding(global, new InstructionContext(block, scope, node)))}`);
        return functionOf(routine, false, [node, scope.unit.depth], block);
      },
    );
  }
}
