import type { Readable } from "node:stream";

/** A response exactly as it goes out. */
export interface Reply {
  readonly status: number;
  /** Names and values in turn, all valid in HTTP. A name may repeat. */
  readonly headers: string[];
  readonly body: Buffer | Readable | undefined;
}

/** The headers with the values of a repeated name together, by lower-case name. */
export function groupHeaders({ headers }: Reply): Map<string, { name: string; values: string[] }> {
  const groups = new Map<string, { name: string; values: string[] }>();
  for (let i = 0; i < headers.length; i += 2) {
    const group = groups.get(headers[i].toLowerCase()) ?? { name: headers[i], values: [] };
    group.values.push(headers[i + 1]);
    groups.set(headers[i].toLowerCase(), group);
  }
  return groups;
}
