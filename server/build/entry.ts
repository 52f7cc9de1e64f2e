import type { Link } from "./links.js";

/** The XML that the server gives to a script, at an address where it gives a person a page. */
export interface PageSource {
  readonly file: string;
  /** The local name of its root element, if it is a feed, a sitemap or the like. */
  readonly machineRoot: string | undefined;
  readonly isStylesheet: boolean;
}

/** What the site gave for one path. */
export interface Entry {
  readonly path: string;
  /** Holds the bytes: one of the site's own files, or a draft of what the server made. */
  readonly file: string;
  /** The media type, without parameters. */
  readonly type: string;
  /** Set for what the server made, and not for a file that it sent as it is. */
  readonly made?: { readonly charset: string | undefined };
  readonly links: readonly Link[];
  readonly source?: PageSource;
}

/** A "forward" is a file that leads from an old address to a page. */
export type FileKind = "page" | "copy" | "forward";

/** How a build reports its work. Paths are those of the site. */
export interface Progress {
  /** `done` of `total` paths have been asked for, and `path` is next. */
  reading(path: string, done: number, total: number): void;
  wrote(path: string, target: string, kind: FileKind): void;
  removed(target: string): void;
  warn(path: string, text: string): void;
  fail(path: string, text: string): void;
}
