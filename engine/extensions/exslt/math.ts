import { textToNumber } from "../../xpath/convert.js";
import type { NodeSet } from "../../xpath/values.js";
import type { Extension, RunServices } from "../contract.js";
import { defineFunction, pure, withRun } from "../define.js";
import { textWithin } from "../work.js";

type Pick = (a: number, b: number) => number;

const numbersOf = (run: RunServices, nodes: NodeSet) => nodes.map((node) => textToNumber(textWithin(run, node)));

/** The result is NaN if there are no numbers, or if one of them is NaN. */
function extremeOf(numbers: number[], pick: Pick): number {
  return numbers.length === 0 ? Number.NaN : numbers.reduce((a, b) => pick(a, b));
}

function extreme(pick: Pick) {
  return withRun(["nodes"], "number", ({ run }, nodes) => extremeOf(numbersOf(run, nodes), pick));
}

function extremeNodes(pick: Pick) {
  return withRun(["nodes"], "nodes", ({ run }, nodes) => {
    const numbers = numbersOf(run, nodes);
    const best = extremeOf(numbers, pick);
    return nodes.filter((_node, index) => numbers[index] === best);
  });
}

/** These have more digits than a number holds, so truncating never shows a rounded digit. EXSLT misspells SQRT2. */
const CONSTANTS = new Map([
  ["PI", "3.14159265358979323846264"],
  ["E", "2.71828182845904523536028"],
  ["SQRRT2", "1.41421356237309504880168"],
  ["LN2", "0.69314718055994530941723"],
  ["LN10", "2.30258509299404568401799"],
  ["LOG2E", "1.44269504088896340735992"],
  ["SQRT1_2", "0.70710678118654752440084"],
]);

/** As in libexslt, the precision counts characters, including the decimal point. */
function constant(name: string, precision: number): number {
  return precision >= 1 ? Number(CONSTANTS.get(name)?.slice(0, precision)) : Number.NaN;
}

/** A NaN argument gives NaN. Otherwise this is C's pow(), which, unlike JavaScript's, gives 1 for 1 ** Infinity. */
function power(base: number, exponent: number): number {
  if (Number.isNaN(base) || Number.isNaN(exponent)) return Number.NaN;
  return Math.abs(base) === 1 && !Number.isFinite(exponent) ? 1 : base ** exponent;
}

const UNARY = ["abs", "sqrt", "log", "exp", "sin", "cos", "tan", "asin", "acos", "atan"] as const;

export const math: Extension = {
  namespace: "http://exslt.org/math",
  functions: {
    ...Object.fromEntries(UNARY.map((name) => [name, pure(["number"], "number", Math[name])])),
    min: extreme(Math.min),
    max: extreme(Math.max),
    lowest: extremeNodes(Math.min),
    highest: extremeNodes(Math.max),
    atan2: pure(["number", "number"], "number", Math.atan2),
    power: pure(["number", "number"], "number", power),
    constant: pure(["string", "number"], "number", constant),
    random: defineFunction({ args: [], returns: "number", call: Math.random }),
  },
};
