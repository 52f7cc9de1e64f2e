import type { Code } from "../../codegen/code.js";
import { link } from "../../codegen/link.js";

/** A routine in the middle of its work. It yields each call that it makes, and is given the call's result. */
export type Suspended = Generator<Suspended, unknown, unknown>;

export type Plain = (...args: unknown[]) => unknown;
type Deep = (...args: unknown[]) => Suspended;

/**
 * A function that is compiled when it is first called. It has two forms, made by one compiler: a plain function,
 * and a generator for calls so deep that the JavaScript stack could not hold them.
 */
export class Routine {
  /** Its name in generated code. */
  readonly name: string;
  plain: Plain | undefined = undefined;
  deep: Deep | undefined = undefined;
  readonly write: (routine: Routine, isDeep: boolean) => Code;

  constructor(name: string, write: (routine: Routine, isDeep: boolean) => Code) {
    this.name = name;
    this.write = write;
  }

  link(): Plain {
    this.plain = link<Plain>(this.write(this, false));
    return this.plain;
  }

  linkDeep(): Deep {
    this.deep = link<Deep>(this.write(this, true));
    return this.deep;
  }

  call(...args: unknown[]): unknown {
    return (this.plain ?? this.link())(...args);
  }

  callDeep(...args: unknown[]): unknown {
    return descend((this.deep ?? this.linkDeep())(...args));
  }
}

/** Runs the deep form of a routine, with its calls stacked on the heap. */
function descend(first: Suspended): unknown {
  const callers: Suspended[] = [];
  let current: Suspended | undefined = first;
  let outcome: unknown;
  let failed = false;
  while (current !== undefined) {
    try {
      const step: IteratorResult<Suspended, unknown> = failed ? current.throw(outcome) : current.next(outcome);
      failed = false;
      outcome = step.value;
      if (!step.done) callers.push(current);
      current = step.done ? callers.pop() : step.value;
    } catch (error) {
      failed = true;
      outcome = error;
      current = callers.pop();
    }
  }
  if (failed) throw outcome;
  return outcome;
}
