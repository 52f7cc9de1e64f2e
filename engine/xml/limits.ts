import { LimitError, type Location } from "../errors.js";
import type { InputOptions } from "./input-options.js";
import type { SourceText } from "./source-text.js";

/** What one document may hold. */
export interface Limits {
  /** The levels of elements. */
  readonly nesting: number;
  /** The characters of one attribute, entity value or instruction. */
  readonly valueLength: number;
  /** The characters that entities, default attributes and includes may add. */
  readonly expansion: number;
}

const USUAL_LIMITS: Limits = { nesting: 1000, valueLength: 10_000_000, expansion: 10_000_000 };
/** A string cannot be much longer than 500 million characters. */
const HUGE_LIMITS: Limits = { nesting: 100_000, valueLength: 500_000_000, expansion: 500_000_000 };
/** JSON is read by recursion, so the stack bounds its depth. The HTML parser rescans its open elements for each tag. */
const HUGE_SHALLOW_LIMITS: Limits = { ...HUGE_LIMITS, nesting: 2048 };

export function limitsOf({ huge, untrusted, format }: InputOptions): Limits {
  if (!huge || untrusted) return USUAL_LIMITS;
  return format === "html" || format === "json" ? HUGE_SHALLOW_LIMITS : HUGE_LIMITS;
}

/** How deep entities, and included documents, may stand in one another. It is libxml2's figure. */
export const MAX_REFERENCE_DEPTH = 40;

export function nestingError(location: Location, limit: number, what = "elements"): LimitError {
  return new LimitError("XML nesting", `${what} are nested more than ${limit} deep (the XML nesting limit)`, location);
}

export function expansionError(location: Location, { expansion }: Limits): LimitError {
  const reason = `the document expands to over ${expansion / 1e6} MB beyond its own size (the entity expansion limit)`;
  return new LimitError("entity expansion", reason, location);
}

/** How much text entities, default attributes and inclusions may still add to a document. */
export class ExpansionBudget {
  private remaining: number;
  private readonly earned = new Set<string>();

  constructor(limits: Limits) {
    this.remaining = limits.expansion;
  }

  /** Text that was really read raises the budget, so that documents that are merely large pass. */
  earn(characters: number): void {
    this.remaining += characters;
  }

  /** As `earn`, for a text that several addresses may name. False if it has been counted before. */
  earnOnce({ text }: SourceText, characters = text.length): boolean {
    if (this.earned.has(text)) return false;
    this.earned.add(text);
    this.earn(characters);
    return true;
  }

  /** False once the budget is used up. */
  spend(characters: number): boolean {
    this.remaining -= characters;
    return this.remaining >= 0;
  }
}
