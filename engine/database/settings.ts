import { createRequire } from "node:module";
import { resolve } from "node:path";
import { PixslError } from "../errors.js";
import type { DatabaseSettings } from "./protocol.js";

/** A database as a config or a program names it. If `url` is not empty, it is used in place of `file`. */
export interface DatabaseOptions {
  readonly file?: string;
  readonly url?: string;
  readonly setup?: string;
}

export function settingsOf({ file, url, setup }: DatabaseOptions, timeoutMs?: number): DatabaseSettings {
  if (url) {
    // A URL for a Unix socket has a user but no host, which pg accepts.
    const isValid = /^postgres(?:ql)?:\/\//.test(url) && URL.canParse(url.replace("@/", "@host/"));
    if (isValid) return { url, setup, timeoutMs };
    throw new PixslError(
      "a database's URL must be like postgres://user:password@host/name, with the password percent-encoded",
    );
  }
  if (file) return { file: resolve(file), setup };
  throw new PixslError("a database needs a file for SQLite or a URL for PostgreSQL");
}

const installed = new Set<string>();

/** Throws if the optional package for a database is missing. It loads nothing, so it costs no memory. */
export function checkDriverInstalled(database: DatabaseSettings): void {
  const [product, name] = "url" in database ? ["PostgreSQL", "pg"] : ["SQLite", "libsql"];
  if (installed.has(name)) return;
  try {
    createRequire(import.meta.url).resolve(name);
    installed.add(name);
  } catch (cause) {
    const advice = `${product} needs the optional package ${name}. Install it with "npm install ${name}"`;
    throw new PixslError(advice, {}, { cause });
  }
}
