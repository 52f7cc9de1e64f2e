import type { Part, TextForm } from "./expression.js";
import type { Scope } from "./scope.js";

/** What one evaluation can see. */
export interface Frame {
  readonly scope: Scope;
  readonly parameters?: Readonly<Record<string, string>>;
  /** The arguments of the enclosing `&dblookup` callbacks, innermost first. */
  readonly callbacks?: readonly (readonly string[])[];
}

/** A compiled piece of an expression. */
export interface Term {
  readonly run: (frame: Frame) => string;
  /** What the result can change with: nothing, the virtual host alone, or anything. */
  readonly varies: "never" | "host" | "request";
  /** Set if the result may hold a client's text: the form that this text is in. */
  readonly clientText?: TextForm;
  /** The result in pieces, where only some may be a client's. */
  readonly split?: (frame: Frame) => Part[];
}

export interface FunctionDefinition {
  readonly arity: readonly [least: number, most: number];
  /** `names` notes a request header that the call may read. */
  readonly compile: (args: readonly Term[], names: (header: string) => void) => Term;
}

export const constant = (text: string): Term => ({ run: () => text, varies: "never" });

export function constantOf(term: Term): string | undefined {
  return term.varies === "never" ? term.run(undefined as never) : undefined;
}

export function partsOf(term: Term, frame: Frame): Part[] {
  if (term.split) return term.split(frame);
  return [{ text: term.run(frame), fromRequest: term.clientText !== undefined, form: term.clientText ?? "plain" }];
}

/** The form that the client's text has in all of some terms. */
export function clientTextOf(terms: readonly Term[]): TextForm | undefined {
  const forms = new Set(terms.flatMap((term) => term.clientText ?? []));
  return forms.size > 1 ? "plain" : [...forms][0];
}

/** A term that depends on its inputs alone. It is worked out now if they are constant. */
export function derived(inputs: readonly Term[], term: Omit<Term, "varies">): Term {
  if (inputs.every((input) => input.varies === "never")) return constant(term.run(undefined as never));
  return { ...term, varies: inputs.some((input) => input.varies === "request") ? "request" : "host" };
}

export function concatenation(terms: readonly Term[]): Term {
  if (terms.length === 1) return terms[0];
  return derived(terms, {
    run(frame) {
      let text = "";
      for (const term of terms) text += term.run(frame);
      return text;
    },
    clientText: clientTextOf(terms),
    split(frame) {
      // Every line of the access log comes this way, and `flatMap` is several times slower.
      const parts: Part[] = [];
      for (const term of terms) for (const part of partsOf(term, frame)) parts.push(part);
      return parts;
    },
  });
}

/** The leading digits after any white space, or 0. */
export function numberOf(text: string): number {
  return Number(/^\s*(\d*)/.exec(text)?.[1]);
}
