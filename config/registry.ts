import { AlreadyReported, ConfigError, describePlace, type Faults, messageOf, type Place } from "./errors.js";
import { wholeValue } from "./line.js";
import { type ConfigModel, type Definition, hasKey, type Setting } from "./model.js";
import { findModule, moduleUrl } from "./modules.js";
import { didYouMean } from "./nearest.js";
import { readOptions } from "./option.js";
import { plainOptions } from "./option-types.js";

export type Exports = Readonly<Record<string, unknown>>;

export interface Library {
  readonly exports: Exports;
  readonly place: Place;
  /** Absent if a program supplied the exports. */
  readonly module?: { readonly file: string; readonly url: string };
}

/** An object's definition, with its class found and its `Class` line taken out. */
export interface Blueprint<Class> extends Definition {
  readonly className: string;
  readonly type: Class;
}

export const LIBRARY_OPTIONS = { Path: plainOptions.text("A module's path, or a package's name.").required() };
export const CLASS_OPTIONS = {
  Library: plainOptions.text("The library that exports the class.").required(),
  Export: plainOptions.text("The name of the export. Default: the class's name, or else the default export."),
};

/** The `Class` line of an object. */
export function classLineOf({ settings }: Definition): Setting | undefined {
  return settings.find((setting) => hasKey(setting, "Class"));
}

/** The libraries, classes and objects of one config, by name. A name maps to undefined if its definition failed. */
export class Registry<Class> {
  readonly libraries: Library[] = [];
  private readonly classes = new Map<string, Class | undefined>();
  /** Plugins that were written before these classes were built in may have their own of the same name. */
  private readonly replaceable = new Set(["CleanURLsClass", "ResponseHeaderClass"]);
  private readonly objects: Map<string, Definition>;

  constructor(
    private readonly model: ConfigModel,
    private readonly faults: Faults,
    private readonly isClass: (value: unknown) => value is Class,
  ) {
    this.objects = this.byName("object", model.objects);
  }

  /** Each export `XClass` becomes a class, unless its name is taken. */
  add(library: Library): void {
    this.libraries.push(library);
    for (const [name, value] of Object.entries(library.exports)) {
      if (!/.Class$/.test(name) || !this.isClass(value)) continue;
      if (!this.classes.has(name) || this.replaceable.delete(name)) this.classes.set(name, value);
    }
  }

  /** Imports each `<Library>`, and finds each `<Class>`. */
  async load(): Promise<void> {
    const libraries = new Map<string, Library | undefined>();
    for (const [name, definition] of this.byName("library", this.model.libraries)) {
      libraries.set(name, await this.attempt(definition, () => this.importLibrary(definition)));
    }
    for (const [name, definition] of this.byName("class", this.model.classes)) {
      this.classes.set(name, await this.attempt(definition, () => this.findClass(definition, libraries)));
    }
  }

  /** The object of that name, or the ready object `X` of a class `XClass`. `from` is the line that asks. */
  blueprint(name: string, from: Place): Blueprint<Class> {
    const definition = this.objects.get(name);
    if (!definition) {
      const className = `${name}Class`;
      if (this.classes.has(className))
        return { name, className, type: this.classOf(className, from), settings: [], place: from };
      const ready = [...this.classes.keys()].map((known) => known.replace(/Class$/, ""));
      throw new ConfigError(
        `there is no object "${name}".${didYouMean(name, [...this.objects.keys(), ...ready])}`,
        from,
      );
    }
    const line = classLineOf(definition);
    if (!line) throw new ConfigError(`the object ${name} has no Class`, definition.place);
    const className = wholeValue(line);
    const settings = definition.settings.filter((setting) => setting !== line);
    return { ...definition, className, type: this.classOf(className, line.place), settings };
  }

  /** The options that the command line sets for every object of a class. */
  overridesFor(className: string): readonly Setting[] {
    return this.model.overrides?.[className] ?? [];
  }

  private classOf(name: string, place: Place): Class {
    const found = this.classes.get(name);
    if (found !== undefined) return found;
    if (this.classes.has(name)) throw new AlreadyReported();
    throw new ConfigError(`there is no class "${name}".${didYouMean(name, this.classes.keys())}`, place);
  }

  private byName(kind: string, definitions: readonly Definition[]): Map<string, Definition> {
    const found = new Map<string, Definition>();
    for (const definition of definitions) {
      const first = found.get(definition.name);
      if (!first) found.set(definition.name, definition);
      else
        this.faults.add(
          `the ${kind} ${first.name} is already defined at ${describePlace(first.place)}`,
          definition.place,
        );
    }
    return found;
  }

  private attempt<Value>({ place }: Definition, work: () => Promise<Value>): Promise<Value | undefined> {
    return work().catch((error) => void this.faults.add(error, place));
  }

  private async importLibrary({ name, settings, place }: Definition): Promise<Library> {
    const context = { root: this.model.folder, faults: this.faults };
    const { Path } = await readOptions("<Library>", LIBRARY_OPTIONS, [settings], place, context);
    try {
      const file = await findModule(Path, this.model.folder);
      const url = moduleUrl(file);
      const loaded = await import(url);
      // Node finds only some of a CommonJS module's names by itself.
      const exports = { ...(this.isClass(loaded.default) ? {} : loaded.default), ...loaded };
      const library = { exports, place, module: { file, url } };
      this.add(library);
      return library;
    } catch (cause) {
      throw new ConfigError(`the library ${name} cannot be loaded: ${messageOf(cause)}`, settings[0].place, { cause });
    }
  }

  private async findClass({ name, settings, place }: Definition, libraries: ReadonlyMap<string, Library | undefined>) {
    const context = { root: this.model.folder, faults: this.faults };
    const { Library, Export } = await readOptions("<Class>", CLASS_OPTIONS, [settings], place, context);
    const lineOf = (key: string) => settings.find((setting) => hasKey(setting, key))?.place ?? place;
    if (!libraries.has(Library)) {
      throw new ConfigError(
        `there is no library "${Library}".${didYouMean(Library, libraries.keys())}`,
        lineOf("Library"),
      );
    }
    const library = libraries.get(Library);
    if (!library) throw new AlreadyReported();
    const offered = new Map(Object.entries(library.exports).filter(([, value]) => this.isClass(value)));
    const found = offered.get(Export ?? name) ?? (Export === undefined ? offered.get("default") : undefined);
    if (this.isClass(found)) return found;
    const advice = didYouMean(Export ?? name, offered.keys());
    throw new ConfigError(
      `the library ${Library} exports no handler class "${Export ?? name}".${advice}`,
      lineOf("Export"),
    );
  }
}
