import { located } from "../../errors.js";
import { PathFinder } from "../node-path.js";
import type { TracePoint, Tracer } from "./tracer.js";

/** Deeper steps are not indented further, so that recursion does not make the log quadratic. */
const MAX_INDENT = 40;

/** A tracer that writes one line, without its line end, for each template and instruction that starts. */
export function stepLogger(write: (line: string) => void): Tracer {
  const paths = new PathFinder();
  const open: TracePoint[] = [];
  return {
    instructions: true,
    enter(point, node) {
      const step = point.kind === "template" ? `template ${point.description}` : point.description;
      const place = located({ file: point.file, line: point.line }, `${step} at ${paths.pathOf(node)}`);
      write("  ".repeat(Math.min(open.length, MAX_INDENT)) + place);
      open.push(point);
    },
    leave(point) {
      const index = open.lastIndexOf(point);
      if (index >= 0) open.length = index;
    },
  };
}

/** One tracer that feeds all that are given, or undefined if none is. */
export function combineTracers(...candidates: (Tracer | false | undefined)[]): Tracer | undefined {
  const all = candidates.filter((tracer) => typeof tracer === "object");
  if (all.length < 2) return all[0];
  const ofInstructions = all.filter((tracer) => tracer.instructions);
  const listenersOf = (point: TracePoint) => (point.kind === "template" ? all : ofInstructions);
  return {
    instructions: ofInstructions.length > 0,
    enter(point, node) {
      for (const tracer of listenersOf(point)) tracer.enter(point, node);
    },
    leave(point) {
      for (const tracer of listenersOf(point)) tracer.leave(point);
    },
  };
}
