import { createRequire } from "node:module";
import { PixslError } from "../errors.js";

const require = createRequire(import.meta.url);

/** Loads a CommonJS package at the first call, so that start-up does not pay for it. See `latePackage` for ES modules. */
export function lazily<Package>(name: string): () => Package {
  let loaded: Package | undefined;
  return () => (loaded ??= require(name) as Package);
}

/** As `lazily`, for an optional peer. `advice` says what to install. */
export function optionalPeer<Package>(name: string, advice: string): () => Package {
  const load = lazily<Package>(name);
  return () => {
    try {
      return load();
    } catch (cause) {
      if ((cause as NodeJS.ErrnoException).code !== "MODULE_NOT_FOUND") throw cause;
      throw new PixslError(advice, {}, { cause });
    }
  };
}
