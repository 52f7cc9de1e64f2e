import { Block } from "../../codegen/block.js";
import { type Code, constant, Identifier, js } from "../../codegen/code.js";
import { ATTRIBUTE, COMMENT, ELEMENT, INSTRUCTION, type NodeKind, ROOT, TEXT } from "../../xml/names.js";
import { SourcePosition } from "../../xpath/source-position.js";
import { ANY_NODE, CONTEXT, step } from "../../xpath/syntax.js";
import { isStep } from "../read/patterns.js";
import { AncestorIndex } from "../runtime/ancestor-index.js";
import { argument } from "../runtime/results.js";
import type { Routine } from "../runtime/routine.js";
import type { Rule } from "../syntax.js";
import { InstructionContext } from "./context.js";
import { callOf, dispatchOf } from "./instructions/calls.js";
import { eachSelected } from "./instructions/loops.js";
import { matching } from "./patterns.js";
import type { Linker, ModeRules } from "./scope.js";
import { functionOf, routineCode, XsltScope } from "./scope.js";

/** With more names than this, a table is quicker than a `switch`, and each name's rules are compiled only if met. */
const NAMES_IN_SWITCH = 16;
const CHILD_KINDS: readonly NodeKind[] = [ELEMENT, TEXT, COMMENT, INSTRUCTION];
const KINDS: readonly NodeKind[] = [...CHILD_KINDS, ATTRIBUTE, ROOT];
const CHILDREN = {
  select: { expression: step(CONTEXT, "child", ANY_NODE), where: new SourcePosition(null, null) },
  sorts: [],
};

function canMatch({ path }: Rule, kind: NodeKind): boolean {
  if (!isStep(path)) return path !== "root" || kind === ROOT;
  if (kind === ROOT || (kind === ATTRIBUTE) !== (path.axis === "attribute")) return false;
  return path.test.kind === "any" || path.test.nodeKind === kind;
}

function nameTestOf({ path }: Rule): { readonly key: string; readonly nodeKind: NodeKind } | undefined {
  return isStep(path) && path.test.kind === "name" ? path.test : undefined;
}

function isUnconditional({ path }: Rule): boolean {
  if (!isStep(path)) return path === "root";
  return path.above === null && path.predicates.length === 0 && path.test.kind !== "namespace";
}

function isEmptyRule({ template }: Rule): boolean {
  return template.body.length + template.params.length === 0;
}

/** Such a rule's template takes a dispatcher's arguments, and can stand in for one. */
function needsNoDispatcher(rule: Rule): boolean {
  return isUnconditional(rule) && rule.template.params.length === 0 && !rule.template.needs.rule;
}

/** If a mode drops all text and writes only for a few named elements, these are their names. */
function onlyNamesThatWrite(rules: readonly Rule[]): Set<string> | undefined {
  const isText = (rule: Rule) => canMatch(rule, TEXT) && isUnconditional(rule);
  const writing = rules.filter((rule) => !isEmptyRule(rule) && CHILD_KINDS.some((kind) => canMatch(rule, kind)));
  const tests = writing.map(nameTestOf);
  if (!rules.some(isText) || !tests.every((test) => test?.nodeKind === ELEMENT)) return undefined;
  return new Set(tests.map((test) => test?.key as string));
}

/** The rules of one mode, and the routines that choose among them. */
export class Mode implements ModeRules {
  readonly parameters = new Set<string>();
  readonly needsSize: boolean;
  /** The rules by precedence and priority, highest first. Among equals, the last in the stylesheet wins. */
  private readonly rules: readonly Rule[];
  private readonly dispatchers = new Map<number, Routine>();
  private readonly linker: Linker;
  private readonly label: string;
  private readonly ancestorIndex: AncestorIndex | undefined;

  constructor(name: string, rules: readonly Rule[], linker: Linker) {
    this.linker = linker;
    this.label = name === "" ? "the default mode" : `the mode ${name}`;
    this.rules = rules.toSorted((a, b) => a.precedence - b.precedence || a.priority - b.priority).reverse();
    const wanted = linker.tracesTemplates ? undefined : onlyNamesThatWrite(rules);
    this.ancestorIndex = wanted && new AncestorIndex(wanted);
    this.needsSize = rules.some(({ template }) => template.needs.size);
    for (const { template } of rules) for (const param of template.params) this.parameters.add(param.name);
  }

  /** The routine that runs the best rule for a node, of those whose import precedence is under `limit`. */
  dispatcher(limit = Number.POSITIVE_INFINITY): Routine {
    let dispatcher = this.dispatchers.get(limit);
    if (dispatcher === undefined) {
      dispatcher = this.newDispatcher(this.rules.filter(({ precedence }) => precedence < limit));
      this.dispatchers.set(limit, dispatcher);
    }
    return dispatcher;
  }

  private newDispatcher(rules: readonly Rule[]): Routine {
    const general: Rule[] = [];
    const byName = new Map<string, Rule[]>();
    /** How many of the general rules each name's list has taken in. */
    const merged = new Map<string, number>();
    for (const rule of rules) {
      const test = nameTestOf(rule);
      if (test === undefined) general.push(rule);
      else if (canMatch(rule, test.nodeKind)) {
        const stronger = general.slice(merged.get(test.key)).filter((other) => canMatch(other, test.nodeKind));
        byName.set(test.key, [...(byName.get(test.key) ?? []), ...stronger, rule]);
        merged.set(test.key, general.length);
      }
    }
    if (byName.size <= NAMES_IN_SWITCH) {
      return this.routine(this.label, (context, args) => {
        const names = byName.size > 0 ? context.block.nest(js`switch (${context.node}.key)`) : context.block;
        for (const [key, named] of byName) {
          const block = names.nest(js`case ${key}:`);
          if (!this.writeRules(named, context.withChanges({ block }), args)) block.add(js`break`);
        }
        this.writeByKind(general, context, args);
      });
    }
    const others = routineCode(
      this.routine(`${this.label}, by kind`, (context, args) => this.writeByKind(general, context, args)),
    );
    const table = new Map<string, Routine>();
    for (const [key, named] of byName) {
      const write = (context: InstructionContext, args: Code): void => {
        if (!this.writeRules(named, context, args))
          context.block.add(dispatchOf(others, context.scope.unit, context, args));
      };
      const [first] = named;
      table.set(
        key,
        needsNoDispatcher(first)
          ? this.linker.procedure(first.template)
          : this.routine(`${this.label}, for ${key}`, write),
      );
    }
    return this.routine(this.label, (context, args) => {
      const chosen = context.block.bind(
        "chosen",
        js`${constant(table, "byName")}.get(${context.node}.key) ?? ${others}`,
      );
      context.block.add(dispatchOf(chosen, context.scope.unit, context, args));
    });
  }

  private routine(label: string, write: (context: InstructionContext, args: Code) => void): Routine {
    const { linker } = this;
    return linker.newRoutine(
      "rules",
      () => `the rules of ${label}`,
      (routine, isDeep) => {
        const signature = ["out", "node", "position", "size", "depth", "args"].map((hint) => new Identifier(hint));
        const [out, node, position, size, depth, args] = signature;
        const block = new Block();
        write(
          new InstructionContext(block, new XsltScope({ linker, isDeep, depth, isDispatcher: true }, node), node, {
            out,
            position,
            size,
          }),
          args,
        );
        return functionOf(routine, isDeep, signature, block);
      },
    );
  }

  /** Tries rules in turn, for a node whose kind and name fit them. Returns true if one of them always matches. */
  private writeRules(rules: readonly Rule[], context: InstructionContext, args: Code): boolean {
    const { block, scope, node } = context;
    return rules.some((rule) => {
      const { template, path, where, precedence } = rule;
      const isTested = !isStep(path) || path.test.kind !== "namespace";
      const imports = template.needs.rule ? routineCode(this.dispatcher(precedence)) : undefined;
      const values = template.params.map(({ name }) => js`${argument}(${args}, ${name})`);
      const call = callOf(template, scope.unit, context.withChanges({ rule: imports }), values);
      const isSkipped = isEmptyRule(rule) && !this.linker.tracesTemplates;
      matching(path, where, block, scope, node, isTested).add(isSkipped ? js`return` : js`return ${call}`);
      return isUnconditional(rule);
    });
  }

  private writeByKind(general: readonly Rule[], context: InstructionContext, args: Code): void {
    const kinds = context.block.nest(js`switch (${context.node}.kind)`);
    for (const kind of KINDS) {
      const rules = general.filter((rule) => canMatch(rule, kind));
      if (rules.length === 0 && (kind === COMMENT || kind === INSTRUCTION)) continue;
      const inner = context.withChanges({ block: kinds.nest(js`case ${kind}:`) });
      if (this.writeRules(rules, inner, args)) continue;
      this.writeBuiltInRule(kind, inner, args);
      inner.block.add(js`return`);
    }
  }

  /** XSLT 1.0, section 5.8. As in libxslt, parameters pass through. */
  private writeBuiltInRule(kind: NodeKind, context: InstructionContext, args: Code): void {
    if (kind === TEXT || kind === ATTRIBUTE) context.block.add(js`${context.out}.text(${context.node})`);
    if (kind !== ELEMENT && kind !== ROOT) return;
    const dispatcher = routineCode(this.dispatcher());
    if (this.ancestorIndex !== undefined && kind === ELEMENT) {
      context.block.add(
        js`if (!${constant(this.ancestorIndex, "ancestorIndex")}.mayHoldWanted(${context.node})) return`,
      );
    }
    eachSelected(CHILDREN, this.needsSize, context, (child) =>
      child.block.add(dispatchOf(dispatcher, context.scope.unit, child, args)),
    );
  }
}
