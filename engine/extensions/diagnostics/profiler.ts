import { type Location, located } from "../../errors.js";
import type { TracePoint, Tracer } from "./tracer.js";

/** What one template cost. Times are in milliseconds. */
export interface ProfileEntry extends Location {
  /** Such as `match="item" mode="list"` or `name="row"`. */
  readonly template: string;
  readonly calls: number;
  /** Without the templates that it called. */
  readonly selfTime: number;
  /** With the templates that it called. Recursion counts once. */
  readonly totalTime: number;
}

interface Tally {
  calls: number;
  selfTime: number;
  totalTime: number;
  /** How many calls are running. */
  depth: number;
}

interface Frame {
  readonly tally: Tally;
  readonly start: number;
  timeInCallees: number;
}

/** A tracer that adds up the calls and time of each template, over any number of runs. */
export class Profiler implements Tracer {
  private readonly tallies = new Map<TracePoint, Tally>();
  private readonly stack: Frame[] = [];
  private readonly now: () => number;

  constructor(now: () => number = () => performance.now()) {
    this.now = now;
  }

  enter(point: TracePoint): void {
    if (point.kind !== "template") return;
    let tally = this.tallies.get(point);
    if (tally === undefined) {
      tally = { calls: 0, selfTime: 0, totalTime: 0, depth: 0 };
      this.tallies.set(point, tally);
    }
    tally.calls++;
    tally.depth++;
    this.stack.push({ tally, start: this.now(), timeInCallees: 0 });
  }

  leave(point: TracePoint): void {
    // A stylesheet may pause and resume tracing anywhere, so an entry or an exit may have been missed.
    const tally = this.tallies.get(point);
    if (tally === undefined || tally.depth === 0) return;
    const end = this.now();
    while (this.closeFrame(end) !== tally);
  }

  /** The templates that ran, the largest self time first. Ask between runs, not during one. */
  entries(): ProfileEntry[] {
    const end = this.now();
    while (this.stack.length > 0) this.closeFrame(end);
    return Array.from(this.tallies, ([{ description, file, line, column }, { calls, selfTime, totalTime }]) => {
      return { template: description, file, line, column, calls, selfTime, totalTime };
    }).sort((a, b) => b.selfTime - a.selfTime);
  }

  private closeFrame(end: number): Tally {
    const { tally, start, timeInCallees } = this.stack.pop() as Frame;
    const elapsed = end - start;
    tally.selfTime += elapsed - timeInCallees;
    if (--tally.depth === 0) tally.totalTime += elapsed;
    const caller = this.stack.at(-1);
    if (caller !== undefined) caller.timeInCallees += elapsed;
    return tally;
  }
}

/** A profile as a table of text lines, with no line end after the last. */
export function formatProfile(entries: readonly ProfileEntry[]): string {
  const sum = (field: "calls" | "selfTime") => entries.reduce((total, entry) => total + entry[field], 0);
  const time = sum("selfTime");
  const row = (cells: string[], label: string) => `${cells.map((cell) => cell.padStart(10)).join("")}  ${label}`;
  return [
    row(["calls", "self ms", "self %", "total ms"], "template"),
    ...entries.map(({ calls, selfTime, totalTime, file, line, template }) => {
      const share = time > 0 ? (100 * selfTime) / time : 0;
      const cells = [String(calls), selfTime.toFixed(2), share.toFixed(1), totalTime.toFixed(2)];
      return row(cells, located({ file, line }, template));
    }),
    row([String(sum("calls")), time.toFixed(2), "", ""], "in all"),
  ].join("\n");
}
