// Packages that only some documents and stylesheets need. They take milliseconds to load, so that waits for their use.
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";

const require = createRequire(import.meta.url);

interface LatePackages {
  "@exodus/bytes/encoding-lite.js": typeof import("@exodus/bytes/encoding-lite.js");
  "@exodus/bytes/multi-byte.js": typeof import("@exodus/bytes/multi-byte.js");
  "@exodus/bytes/single-byte.js": typeof import("@exodus/bytes/single-byte.js");
  "entities/decode": typeof import("entities/decode");
  parse5: typeof import("parse5");
}

const loaded: { [Name in keyof LatePackages]: LatePackages[Name] | undefined } = {
  "@exodus/bytes/encoding-lite.js": undefined,
  "@exodus/bytes/multi-byte.js": undefined,
  "@exodus/bytes/single-byte.js": undefined,
  "entities/decode": undefined,
  parse5: undefined,
};

/** Loads one of the ES modules. */
export function latePackage<Name extends keyof LatePackages>(name: Name): LatePackages[Name] {
  loaded[name] ??= require(name);
  return loaded[name] as LatePackages[Name];
}

/**
 * A thread that may be ended at any moment calls this first. Node 20 and 22 abort the whole process if a thread
 * is ended while it requires an ES module, but not while it imports one.
 */
export async function importLatePackages(): Promise<void> {
  for (const name of Object.keys(loaded)) {
    Object.assign(loaded, { [name]: await import(pathToFileURL(require.resolve(name)).href) });
  }
}

/** Loads a CommonJS package, or one of Node's modules, at the first call. */
export function lazily<Package>(name: string): () => Package {
  let loaded: Package | undefined;
  return () => (loaded ??= require(name) as Package);
}
