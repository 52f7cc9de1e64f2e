import type { Socket } from "node:net";

export const DATABASE_NAMES = ["program", "connection", "host", "request", "response"] as const;
export type DatabaseName = (typeof DATABASE_NAMES)[number];

export const ENTRY_TYPES = ["string", "rfc822", "opaque"] as const;
export type EntryType = (typeof ENTRY_TYPES)[number];

export interface LookupFlags {
  /** Go on to the databases above. */
  readonly propagate?: boolean;
  /** `false` skips lookup callbacks. */
  readonly callback?: boolean;
}

export interface ScopeDatabase {
  entries(type: EntryType, key?: string, flags?: LookupFlags): Iterable<readonly [key: string, value: unknown]>;
  replace(type: EntryType, key: string, value: string, flags?: LookupFlags): void;
}

/** Who is asking. Behind a trusted proxy, these are the facts that the proxy reports. */
export interface Client {
  readonly address: string;
  readonly secure: boolean;
  /** The host and port as the client wrote them, in lower case; empty if it gave none that is well-formed. */
  readonly host: string;
}

/** An IPv4 address as people write it, even from a socket that listens on IPv6. */
export const plainAddress = (address = "") => address.replace(/^::ffff:(?=\d+\.)/i, "");

/** What an expression can see of a request. */
export interface Scope {
  readonly method: string;
  readonly path: string;
  readonly query: string;
  readonly file: string | undefined;
  readonly errorStatus: number | undefined;
  readonly requestLine: string;
  readonly protocol: string;
  readonly socket: Socket;
  readonly client: Client;
  readonly user: string;
  readonly authType: string;
  readonly route: ReadonlyMap<string, string>;
  /** What middleware has put in `ctx.state`. */
  readonly state: Readonly<Record<string, unknown>>;
  readonly errors: readonly string[];
  readonly startedAt: number;
  readonly phase: string;
  readonly depth: number;
  readonly handlerName: string;
  readonly lastResult: string;
  readonly lastDuration: number;
  readonly host: {
    readonly name: string;
    readonly hostName?: string | undefined;
    readonly administrator?: string | undefined;
  };
  readonly site: { readonly serverStamp: string; readonly log: { readonly debugging: boolean } };
  readonly response: {
    readonly status: number;
    readonly length: number | undefined;
    readonly bytesSent: number;
    readonly headers: { get(name: string): string | undefined };
    readonly strings: { get(name: string): string | undefined };
    vary(header: string): void;
    markPrivate(): void;
  };
  header(name: string): string | undefined;
  queryArgument(name: string): string | undefined;
  cookie(name: string): string | undefined;
  database(name: DatabaseName): ScopeDatabase;
}
