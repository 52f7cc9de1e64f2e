import type { XmlNode } from "../../xml/tree.js";
import type { Global } from "../syntax.js";
import { subexpressionsOf } from "./parts.js";
import type { Report } from "./references.js";

/** Reports global variables whose `select` expressions lead back to themselves. */
export function reportCycles(globals: ReadonlyMap<string, Global>, report: Report): void {
  const finished = new Set<Global>();
  const visit = (global: Global, users: readonly Global[]): void => {
    if (finished.has(global) || global.select === undefined) return;
    if (users.includes(global)) {
      const cycle = [...users.slice(users.indexOf(global)), global].map(({ name }) => `$${name}`);
      report(global.where.node as XmlNode, `this variable is defined by itself: ${cycle.join(" → ")}`);
      return;
    }
    for (const part of subexpressionsOf(global.select.expression)) {
      const used = part.kind === "variable" ? globals.get(part.name) : undefined;
      if (used !== undefined) visit(used, [...users, global]);
    }
    finished.add(global);
  };
  for (const global of globals.values()) visit(global, []);
}
