import type { Place } from "./errors.js";

/** One line of an object, or one `Key="value"` argument of a line. */
export interface Setting {
  readonly key: string;
  readonly text: string;
  /** `text` is the rest of a .pi3 line, quotes and all: only the option knows whether it is one value or several. */
  readonly raw?: boolean;
  /** Arguments that the syntax has already set apart. */
  readonly args?: readonly Setting[];
  readonly place: Place;
}

/** A `<Library>`, `<Class>` or `<Object>`, without its `Name` line. */
export interface Definition {
  readonly name: string;
  readonly settings: readonly Setting[];
  readonly place: Place;
}

/** A config as plain data, whichever syntax it was written in. */
export interface ConfigModel {
  /** Where a relative `ServerRoot` and a plugin's path start. */
  readonly folder: string;
  /** The files that were read. */
  readonly files: string[];
  readonly warnings: string[];
  readonly libraries: Definition[];
  readonly classes: Definition[];
  readonly objects: Definition[];
  /** What a command line sets for every object of a class, by the class's name. It wins over the config's own lines. */
  readonly overrides?: Readonly<Record<string, readonly Setting[]>>;
}

export function hasKey(setting: Setting, key: string): boolean {
  return setting.key.toLowerCase() === key.toLowerCase();
}
