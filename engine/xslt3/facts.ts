import type { RunResult } from "../xslt/api.js";
import type { Exported } from "./saxon-js.js";

/** What a compiled stylesheet tells without being run. */
export interface Facts {
  /** Expanded names in our form: `user` or `{uri}user`. */
  readonly parameters: Set<string>;
  /** The attributes of the unnamed `xsl:output`. */
  readonly output: Map<string, string>;
  /** The most that any run may depend on: SaxonJS does not say what one run did. */
  impurity: RunResult<unknown>["impurity"];
}

const READS_CLOCK = /(?:^|\})current-(?:date|time|dateTime)$/;
/** These give another result each time, or can call anything. */
const UNPREDICTABLE = /(?:^|\})(?:random-number-generator|function-lookup|transform)$|\/interactiveXSLT\}|\/globalJS\}/;
const CALLS = ["fn", "fnRef", "ifCall"];

export function factsOf(compiled: Exported): Facts {
  const facts: Facts = { parameters: new Set(), output: new Map(), impurity: "none" };
  const pending = [compiled];
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    const { N: kind, C: children = [], name = "" } = node;
    const called = CALLS.includes(kind) ? name : "";
    if (kind === "globalParam") facts.parameters.add(name.replace(/^Q(?:\{\})?/, ""));
    if (kind === "output" && name === "") {
      for (const property of children) facts.output.set(property.name ?? "", property.value ?? "");
    }
    if (kind === "evaluate" || UNPREDICTABLE.test(called)) facts.impurity = "other";
    else if (facts.impurity === "none" && READS_CLOCK.test(called)) facts.impurity = "clock";
    for (const child of children) pending.push(child);
  }
  return facts;
}
