import type { Extension } from "../../engine/extensions/contract.js";
import type { Metrics } from "./metrics.js";
import type { Database } from "./pi3-database.js";
import type { Request } from "./request.js";

/** What one PathMapper does, as plain data. */
export interface Mapping {
  /** A decoded URL path, without the mount path. It matches whole segments; see `mapPath`. */
  readonly prefix: string;
  /** An absolute path: a folder or, rarely, one file. */
  readonly folder: string;
}

export interface Host {
  /** The name of its object. */
  readonly name: string;
  readonly hostName?: string | undefined;
  readonly administrator?: string | undefined;
  readonly database: Database;
}

export interface LogFile {
  /** Appends a line. Control characters in it are escaped, and a failure to write is reported but never thrown. */
  write(line: string): void;
}

export type LogFormat = "text" | "json";

/** A site's error log. Each entry is one line, whatever its text holds. A log that cannot be written never fails a request. */
export interface Log {
  /** Whether there is a debug log. */
  readonly debugging: boolean;
  error(cause: unknown, context?: string): void;
  warn(text: string, context?: string): void;
  /** Logs something that was asked for and is no error, such as a timing. */
  info(text: string, context?: string): void;
  debug(text: string): void;
}

/** What the objects of one loaded config share. A reload makes a new one. Its lists are complete at `onReady`. */
export interface Site {
  /** `ServerRoot`, absolute. */
  readonly root: string;
  /** `--dev`: causes may be shown to the client. */
  readonly dev: boolean;
  readonly serverStamp: string;
  /** `CacheSize` in bytes: one budget for all objects. */
  readonly cacheSize: number;
  /** `MemoryBudget` in bytes, if the config sets it. */
  readonly memoryBudget: number | undefined;
  /** How many processes serve this config on this machine. */
  readonly workers: number;
  readonly log: Log;
  /** `--log-format`. */
  readonly logFormat: LogFormat;
  readonly metrics: Metrics;
  /** The program database. */
  readonly database: Database;
  readonly defaultHost: Host;
  /** The `HostName` of every virtual host, in lower case. */
  readonly hostNames: readonly string[];
  /** Every PathMapper, in the order in which they are tried. */
  readonly mappings: readonly Mapping[];
  /** The real paths of config, password, key and log files: never served, and never read for a document. */
  readonly protectedFiles: readonly string[];
  /** The XSLT extensions that plugins add. */
  readonly extensions: readonly Extension[];
  /** The URLs of the modules whose `extensions` export these came from, for a worker thread to import. */
  readonly extensionModules: readonly string[];
  readonly trustsProxy: (address: string) => boolean;
  /** The mappings of the request's virtual host. The same set is always the same array. */
  mappingsFor(request: Request): readonly Mapping[];
  /** The media type of a file by its extension, without a charset unless the config gave one. */
  mediaTypeOf(file: string): string | undefined;
  readonly defaultMediaType: string;
  /** Calls `create` once for this site and remembers the value, such as a cache or a thread pool. */
  shared<Value>(create: (site: Site) => Value): Value;
  /** Runs once the site's last request has ended, at reload or shutdown, and after a failed start. Last in, first out. */
  onClose(cleanUp: () => unknown): void;
}
