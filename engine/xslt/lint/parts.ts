import { type Expression, someExpression } from "../../xpath/syntax.js";
import { isStep } from "../read/patterns.js";
import type { Binding, Body, Instruction, Pattern, PatternPath, XPath } from "../syntax.js";

/** What an instruction contains. */
export interface Parts {
  readonly xpaths: readonly XPath[];
  readonly bodies: readonly Body[];
}

function parts(xpaths: readonly (XPath | undefined)[], ...bodies: (Body | undefined)[]): Parts {
  return { xpaths: xpaths.filter((xpath) => xpath !== undefined), bodies: bodies.filter((body) => body !== undefined) };
}

/** A pattern's steps from the last to the first, and then what it starts from, if that is not any node. */
export function stepsOf(path: PatternPath | null): PatternPath[] {
  return path === null ? [] : [path, ...(isStep(path) ? stepsOf(path.above) : [])];
}

/** The predicates and calls in a pattern. */
export function xpathsOfPattern({ alternatives, where }: Pattern): XPath[] {
  return alternatives
    .flatMap(stepsOf)
    .flatMap((step): readonly Expression[] => (step === "root" ? [] : isStep(step) ? step.predicates : [step]))
    .map((expression) => ({ expression, where }));
}

export function partsOfBindings(bindings: readonly Binding[], ...xpaths: (XPath | undefined)[]): Parts {
  return parts([...xpaths, ...bindings.map(({ select }) => select)], ...bindings.map(({ body }) => body));
}

export function partsOf(instruction: Instruction): Parts {
  const sorts = "sorts" in instruction ? instruction.sorts : [];
  const sortKeys = sorts.flatMap((sort) => [sort.select, sort.dataType, sort.order, sort.lang, sort.caseOrder]);
  switch (instruction.kind) {
    case "value-of":
    case "copy-of":
      return parts([instruction.select]);
    case "literal":
      return parts(
        instruction.attributes.map(({ value }) => value),
        instruction.body,
      );
    case "element":
    case "attribute":
      return parts([instruction.name, instruction.namespace], instruction.body);
    case "processing-instruction":
      return parts([instruction.name], instruction.body);
    case "number": {
      const { count, from, value, format, groupingSeparator, groupingSize } = instruction;
      const inPatterns = [count, from].flatMap((pattern) => (pattern ? xpathsOfPattern(pattern) : []));
      return parts([...inPatterns, value, format, groupingSeparator, groupingSize]);
    }
    case "apply-templates":
      return partsOfBindings(instruction.args, instruction.select, ...sortKeys);
    case "call-template":
      return partsOfBindings(instruction.args);
    case "for-each":
      return parts([instruction.select, ...sortKeys], instruction.body);
    case "choose": {
      const { branches, otherwise } = instruction;
      const tests = branches.map(({ test }) => test);
      return parts(tests, ...branches.map(({ body }) => body), otherwise);
    }
    case "variable":
    case "result":
      return partsOfBindings([instruction.binding]);
    case "extension":
      return parts([...instruction.attributes.values()], instruction.body);
    default:
      return parts([], "body" in instruction ? instruction.body : undefined);
  }
}

/** An expression and every expression inside it. */
export function subexpressionsOf(expression: Expression): Expression[] {
  const all: Expression[] = [];
  someExpression(expression, (part) => {
    all.push(part);
    return false;
  });
  return all;
}
