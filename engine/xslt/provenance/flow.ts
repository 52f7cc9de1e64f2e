/**
 * Where a value's text can come from: one node in the graph of a stylesheet's data flow. A value that only picks
 * among texts, as a test or a predicate does, is no input of the result.
 */
export type Flow =
  /** Text that the stylesheet holds. */
  | { readonly kind: "text"; readonly text: string; readonly inputs: readonly Flow[] }
  /** Its inputs one after another; one of them as it is; or anything that can be made of them. */
  | { readonly kind: "sequence" | "choice" | "mix"; readonly inputs: Flow[] }
  /** A global variable or parameter. Its input is its definition. */
  | { readonly kind: "variable" | "parameter"; readonly name: string; readonly inputs: Flow[] }
  /** The value of attributes with a local name, or with any if that is `*`. */
  | { readonly kind: "attribute"; readonly name: string; readonly inputs: readonly Flow[] }
  /** The source; what `document()` loads; what extensions know, such as sessions and databases; or any of it all. */
  | { readonly kind: "source" | "documents" | "extensions" | "unknown"; readonly inputs: readonly Flow[] };

export const SOURCE: Flow = { kind: "source", inputs: [] };
export const DOCUMENTS: Flow = { kind: "documents", inputs: [] };
export const EXTENSIONS: Flow = { kind: "extensions", inputs: [] };
export const UNKNOWN: Flow = { kind: "unknown", inputs: [] };

export const text = (value: string): Flow => ({ kind: "text", text: value, inputs: [] });
export const sequence = (...inputs: Flow[]) => ({ kind: "sequence" as const, inputs });
export const choice = (...inputs: Flow[]) => ({ kind: "choice" as const, inputs });
export const mix = (...inputs: Flow[]) => ({ kind: "mix" as const, inputs });
export const attribute = (name: string, value: Flow): Flow => ({ kind: "attribute", name, inputs: [value] });

const ENTRY_KINDS = new Set<Flow["kind"]>(["attribute", "parameter", "source", "documents", "extensions", "unknown"]);
const knownEntries = new WeakMap<Flow, readonly Flow[]>();

/** All that a flow depends on where text enters the transform, or an attribute. The graph must be complete. */
export function entriesOf(flow: Flow): readonly Flow[] {
  let entries = knownEntries.get(flow);
  if (entries === undefined) {
    const reached = new Set([flow]);
    for (const each of reached) for (const input of each.inputs) reached.add(input);
    entries = [...reached].filter(({ kind }) => ENTRY_KINDS.has(kind));
    knownEntries.set(flow, entries);
  }
  return entries;
}
