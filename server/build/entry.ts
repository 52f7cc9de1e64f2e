import type { Link } from "./links.js";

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
  /** The XML that is kept at `path`, beside the page. */
  readonly source?: { readonly file: string; readonly root: string | undefined };
}

/** How a build tells of its work. Paths are those of the site. */
export interface Progress {
  /** `done` of `total` paths have been asked for, and `path` is next. */
  reading(path: string, done: number, total: number): void;
  wrote(path: string, target: string, kind: "page" | "copy"): void;
  warn(path: string, text: string): void;
  fail(path: string, text: string): void;
}
