import type { ExtensionLibrary } from "../extension-library.js";
import { calleeOf, type Declarations, type Needs } from "../syntax.js";
import { readsFocus } from "./instructions/extensions.js";

const FUNCTION = calleeOf("function", "");

/** Whether instructions, or what they call with their own focus, read the context size. */
export function needsSize(needs: Needs, { procedures }: Declarations, library: ExtensionLibrary): boolean {
  const reads = (callee: string): boolean =>
    procedures.get(callee)?.needs.size ??
    (callee.startsWith(FUNCTION) && library.functions(callee.slice(FUNCTION.length)).some(readsFocus));
  return needs.size || needs.callees.some(reads);
}

/** If a template needs the context size or the current rule, marks all that call it, directly or not, as needing it too. */
export function propagateNeeds(declarations: Declarations, library: ExtensionLibrary): void {
  const { procedures, rules } = declarations;
  const all = new Set([...procedures.values()].map(({ needs }) => needs));
  for (const mode of rules.values()) for (const { template } of mode) all.add(template.needs);
  const callers = new Map<Needs, Needs[]>();
  for (const needs of all) {
    needs.size = needsSize(needs, declarations, library);
    for (const name of needs.callees) {
      const callee = procedures.get(name)?.needs;
      if (callee !== undefined && !callers.has(callee)) callers.set(callee, []);
      if (callee !== undefined) callers.get(callee)?.push(needs);
    }
  }
  for (const need of ["size", "rule"] as const) {
    const pending = [...all].filter((needs) => needs[need]);
    for (const callee of pending) {
      for (const caller of callers.get(callee) ?? []) {
        if (!caller[need]) pending.push(caller);
        caller[need] = true;
      }
    }
  }
}
