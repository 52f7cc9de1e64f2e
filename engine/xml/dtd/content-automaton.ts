import type { Particle } from "./model.js";

/** A point in a content model. With a name it waits for that element; without, it passes on at once. */
interface Point {
  readonly name?: string;
  readonly next: Point[];
}

const FINAL: Point = { next: [] };

/** Thompson's construction: the point from which `particle` is matched and `after` follows. */
function pointBefore({ term, repeat }: Particle, after: Point): Point {
  // The names of a choice then lead to one point, and so share one state.
  const loops = repeat === "*" || repeat === "+";
  const exit: Point = loops ? { next: [after] } : after;
  let entry: Point;
  if (typeof term === "string") entry = { name: term, next: [exit] };
  else if (term.separator === "|") entry = { next: term.members.map((member) => pointBefore(member, exit)) };
  else entry = term.members.reduceRight((rest, member) => pointBefore(member, rest), exit);
  if (loops) exit.next.push(entry);
  return repeat === "*" || repeat === "?" ? { next: [entry, after] } : entry;
}

/** How far an element's children have come through its content model. States are made as documents need them. */
export class ContentState {
  /** Whether the element may end here. */
  readonly complete: boolean;
  /** How many points it took to make it. */
  readonly size: number;
  private readonly waiting = new Map<string, Point[]>();
  /** Shared by all the states of one model. */
  private readonly states: Map<Point, ContentState>;

  private constructor(points: readonly Point[], states: Map<Point, ContentState>) {
    const reached = new Set(points);
    for (const { name, next } of reached) {
      if (name === undefined) for (const point of next) reached.add(point);
      else if (this.waiting.has(name)) this.waiting.get(name)?.push(next[0]);
      else this.waiting.set(name, [next[0]]);
    }
    this.complete = reached.has(FINAL);
    this.size = reached.size;
    this.states = states;
  }

  static start(particle: Particle): ContentState {
    return new ContentState([pointBefore(particle, FINAL)], new Map());
  }

  /** The elements that may come next. */
  get expected(): string[] {
    return [...this.waiting.keys()];
  }

  /** The state after a child, or undefined if that child may not come here. */
  after(name: string): ContentState | undefined {
    const points = this.waiting.get(name);
    if (points === undefined) return undefined;
    // Only an ambiguous model, which XML advises against, leads to several points.
    if (points.length > 1) return new ContentState(points, this.states);
    const state = this.states.get(points[0]) ?? new ContentState(points, this.states);
    this.states.set(points[0], state);
    return state;
  }
}
