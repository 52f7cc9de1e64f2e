import type { Flow } from "./flow.js";

/** One form that a string can take in this run. */
export interface Shape {
  /** What the string is known to start with. */
  readonly start: string;
  /** Nothing follows `start`. */
  readonly isWhole: boolean;
  /** The author's text before the first of the visitor's. Undefined if the visitor has no part in the string. */
  readonly lead: string | undefined;
}

/** What the run knows that the stylesheet does not say. */
export interface Facts {
  isVisitors(flow: Flow): boolean;
  /** The value of a global variable or parameter, if it has one yet. */
  valueOf(global: string): string | undefined;
  /** The config's own text before the visitor's, in a parameter. */
  leadOf(parameter: string): string;
}

/** Past either of these, a string counts as unknown text. */
const MAX_SHAPES = 64;
const MAX_STEPS = 500;

function join(first: Shape, second: Shape): Shape {
  if (!first.isWhole) return { ...first, lead: first.lead ?? (second.lead === undefined ? undefined : first.start) };
  const lead = first.lead ?? (second.lead === undefined ? undefined : first.start + second.lead);
  return { start: first.start + second.start, isWhole: second.isWhole, lead };
}

/** Every form that the string of a flow can take. */
export function shapesOf(top: Flow, facts: Facts): Shape[] {
  const open = new Set<Flow>();
  let steps = 0;

  const unknown = (flow: Flow): Shape[] => [
    { start: "", isWhole: false, lead: facts.isVisitors(flow) ? "" : undefined },
  ];

  function expand(flow: Flow): Shape[] {
    if (flow.kind === "text") return [{ start: flow.text, isWhole: true, lead: undefined }];
    if (flow.kind === "choice") return flow.inputs.flatMap(visit);
    if (flow.kind === "sequence") {
      let shapes: Shape[] = [{ start: "", isWhole: true, lead: undefined }];
      for (const input of flow.inputs) {
        const following = visit(input);
        shapes = shapes.flatMap((first) => following.map((second) => join(first, second)));
        if (shapes.length > MAX_SHAPES) break;
      }
      return shapes;
    }
    if (flow.kind !== "variable" && flow.kind !== "parameter") return unknown(flow);
    const value = facts.valueOf(flow.name);
    // A variable's definition says how much of its text is the author's.
    if (value === undefined || (flow.kind === "variable" && facts.isVisitors(flow))) return flow.inputs.flatMap(visit);
    return [{ start: value, isWhole: true, lead: facts.isVisitors(flow) ? facts.leadOf(flow.name) : undefined }];
  }

  function visit(flow: Flow): Shape[] {
    if (open.has(flow) || ++steps > MAX_STEPS) return unknown(flow);
    open.add(flow);
    const shapes = expand(flow);
    open.delete(flow);
    return shapes.length > MAX_SHAPES ? unknown(flow) : shapes;
  }

  return visit(top);
}

export function fits({ start, isWhole }: Shape, text: string): boolean {
  return isWhole ? text === start : text.startsWith(start);
}
