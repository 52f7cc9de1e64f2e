import { LimitError, type Location } from "../errors.js";
import type { SourceText } from "./source-text.js";

export const MAX_NESTING = 1000;
/** How deep entities, and included documents, may stand in one another. It is libxml2's figure. */
export const MAX_REFERENCE_DEPTH = 40;
/** The characters of one attribute, entity value or instruction, as in libxml2. They are taken apart in one piece. */
export const MAX_VALUE_LENGTH = 10_000_000;
const MAX_EXPANSION = 10_000_000;

export function nestingError(location: Location, what = "elements", limit = MAX_NESTING): LimitError {
  return new LimitError("XML nesting", `${what} are nested more than ${limit} deep (the XML nesting limit)`, location);
}

export function expansionError(location: Location): LimitError {
  const reason = "the document expands to over 10 MB beyond its own size (the entity expansion limit)";
  return new LimitError("entity expansion", reason, location);
}

/** How much text entities, default attributes and inclusions may still add to a document. */
export class ExpansionBudget {
  private remaining = MAX_EXPANSION;
  private readonly earned = new Set<string>();

  /** Text that was really read raises the budget, so that large honest documents pass. */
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
