import { ConfigError, type Faults, type Place } from "./errors.js";
import type { ConfigModel, Definition, Setting } from "./model.js";
import { didYouMean } from "./nearest.js";

export type Path = readonly (string | number)[];

const SECTIONS = ["libraries", "classes", "objects"] as const;
/** YAML's aliases can make data that contains itself. */
const MAX_DEPTH = 40;

function entriesOf(value: unknown): [string, unknown][] | undefined {
  if (value instanceof Map) return [...value].map(([key, item]) => [String(key), item]);
  return typeof value === "object" && value !== null && !Array.isArray(value) ? Object.entries(value) : undefined;
}

/** Lowers the data of a YAML file, or a config that a program gives as an object, into a model. */
export class DataReader {
  constructor(
    private readonly model: ConfigModel,
    private readonly faults: Faults,
    private readonly placeOf: (path: Path) => Place,
    private readonly include?: (path: string, from: Place) => Promise<void>,
  ) {}

  async read(data: unknown): Promise<void> {
    for (const [key, value] of this.map(data, [], 'a config must be a map with the key "objects"')) {
      const section = SECTIONS.find((known) => known === key.toLowerCase());
      try {
        if (section) this.model[section].push(...this.definitions(key, value));
        else if (key.toLowerCase() === "include" && this.include) {
          for (const { text, place } of this.settings(key, value, [key])) await this.include(text, place);
        } else if (key !== "$schema") throw new Error(`a config has no section "${key}".${didYouMean(key, SECTIONS)}`);
      } catch (error) {
        this.faults.add(error, this.placeOf([key]));
      }
    }
  }

  private map(value: unknown, path: Path, fault: string): [string, unknown][] {
    const entries = (value ?? "") === "" ? [] : entriesOf(value);
    if (!entries) this.faults.add(fault, this.placeOf(path));
    return entries ?? [];
  }

  private definitions(section: string, value: unknown): Definition[] {
    return this.map(value, [section], `${section} must be a map from names to their options`).map(([name, options]) => {
      const path = [section, name];
      return {
        name,
        settings: this.options(options, path, `${name} must be a map of options`),
        place: this.placeOf(path),
      };
    });
  }

  private options(value: unknown, path: Path, fault: string): Setting[] {
    if (path.length > MAX_DEPTH) throw new ConfigError("arguments are nested too deeply", this.placeOf(path));
    return this.map(value, path, fault).flatMap(([key, item]) => this.settings(key, item, [...path, key]));
  }

  private settings(key: string, value: unknown, path: Path): Setting[] {
    if (Array.isArray(value)) return value.flatMap((item, i) => this.setting(key, item, [...path, i]) ?? []);
    const setting = this.setting(key, value, path);
    return setting ? [setting] : [];
  }

  private setting(key: string, value: unknown, path: Path): Setting | undefined {
    if (value === undefined) return undefined;
    const place = this.placeOf(path);
    if (value === null || /string|number|boolean/.test(typeof value)) return { key, text: String(value ?? ""), place };
    const entries = entriesOf(value);
    if (entries?.length !== 1) {
      this.faults.add(`${key} takes a value, a list, or a map with one key whose value holds the arguments`, place);
      return undefined;
    }
    const [[text, args]] = entries;
    const fault = `the arguments of "${text}" must be a map; a value that holds ": " needs quotes`;
    return { key, text, args: this.options(args, [...path, text], fault), place };
  }
}
