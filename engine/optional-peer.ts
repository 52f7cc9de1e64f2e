import { PixslError } from "./errors.js";
import { lazily } from "./late-packages.js";

/** Loads an optional peer at the first call. `advice` says what to install. */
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
