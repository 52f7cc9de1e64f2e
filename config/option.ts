import { expandEnvironment } from "./environment.js";
import { AlreadyReported, ConfigError, type Faults, type Place } from "./errors.js";
import { splitLine, wholeValue } from "./line.js";
import { hasKey, type Setting } from "./model.js";
import { didYouMean } from "./nearest.js";

export interface ReadContext {
  /** Where relative paths start. */
  readonly root: string;
  readonly faults: Faults;
}

export interface OptionType<Value, Context = ReadContext> {
  /** For the reference: "path", "number", "Yes or No". */
  readonly name: string;
  /** What YAML may give besides a string. A "reference" is an object's name, perhaps with arguments. */
  readonly json?: "boolean" | "number" | "reference";
  readonly choices?: readonly string[];
  /** The text holds an expression, which gives `&env` and single quotes their meaning. Implied by the name "expression". */
  readonly holdsExpression?: boolean;
  /** What it throws is reported at the setting's place. */
  readonly read: (setting: Setting, context: Context) => Value | Promise<Value>;
}

export type Schema<Context = never> = Readonly<Record<string, Option<unknown, unknown, Context>>>;
export type Values<S> = { readonly [Key in keyof S]: S[Key] extends { readonly value: infer Value } ? Value : never };

/** The value of an option that takes arguments, such as `Stylesheet "a.xsl" Accept="text/html"`. */
export interface Line<Item, Arguments> {
  readonly value: Item;
  readonly args: Arguments;
  readonly place: Place;
}

interface Traits {
  readonly default?: string;
  readonly required?: boolean;
  /** "words": each line may also hold several values, separated by spaces. */
  readonly repeatable?: "lines" | "words";
  readonly args?: Schema;
}

/** One declared option. `Item` is what one line gives, and `Value` what the class receives. */
export class Option<Item, Value = Item | undefined, in Context = ReadContext> {
  /** This field exists only to carry the type. */
  declare readonly value: Value;

  constructor(
    readonly type: OptionType<Item, Context>,
    readonly help: string,
    readonly traits: Traits = {},
  ) {}

  /** The default is written as in a config file. For a list, it applies when there is no line at all. */
  default(text: string): Option<Item, Exclude<Value, undefined>, Context> {
    return new Option(this.type, this.help, { ...this.traits, default: text });
  }

  required(): Option<Item, Exclude<Value, undefined>, Context> {
    return new Option(this.type, this.help, { ...this.traits, required: true });
  }

  /** Any number of lines. */
  repeatable(): Option<Item, readonly Item[], Context> {
    return new Option(this.type, this.help, { ...this.traits, repeatable: "lines" });
  }

  /** Any number of lines, each with any number of values: `IndexFile index.xml index.html`. */
  list(): Option<Item, readonly Item[], Context> {
    return new Option(this.type, this.help, { ...this.traits, repeatable: "words" });
  }

  /** Turns the value into another. What `convert` throws is reported at the line. Call it before the others. */
  map<Next>(convert: (item: Item, place: Place) => Next | Promise<Next>): Option<Next, Next | undefined, Context> {
    const read = async (setting: Setting, context: Context) =>
      convert(await this.type.read(setting, context), setting.place);
    return new Option({ ...this.type, read }, this.help, this.traits);
  }

  /** The line takes `Key="value"` arguments. Call it before `repeatable`. */
  withArguments<S extends Schema>(
    args: S,
  ): Option<Line<Item, Values<S>>, Line<Item, Values<S>> | undefined, Context & ReadContext> {
    const read = async (setting: Setting, context: Context & ReadContext) => {
      const { key, place } = setting;
      const line = splitLine(setting);
      const values = await readOptions(key, args, [line.args], place, context);
      const value = await this.type.read(plainValue({ key, text: line.words.join(" "), place }, this.type), context);
      return { value, args: values, place };
    };
    return new Option({ ...this.type, read }, this.help, { ...this.traits, args });
  }
}

/** The lines that count for one option. A later layer overrides a single option, and adds to a repeatable one. */
function linesOf(
  key: string,
  { traits }: Schema[string],
  layers: readonly (readonly Setting[])[],
  place: Place,
): Setting[] {
  const given = layers.map((layer) => layer.filter((setting) => hasKey(setting, key)));
  if (traits.default !== undefined && given.flat().length === 0) return [{ key, text: traits.default, place }];
  if (traits.repeatable) return given.flat();
  for (const [first, second] of given) {
    if (!second) continue;
    const earlier = first.place.line === second.place.line ? "" : `, first on line ${first.place.line}`;
    throw new ConfigError(`${key} takes one value but is given twice${earlier}`, second.place);
  }
  return given.flat().slice(-1);
}

type AnyType = OptionType<unknown, never>;

const holdsExpression = (type: AnyType) => type.holdsExpression ?? type.name === "expression";

/** Takes the quotes off a value, and fills in its environment variables. */
function plainValue(setting: Setting, type: AnyType): Setting {
  const { key, place } = setting;
  if (holdsExpression(type)) return { key, text: wholeValue(setting), place };
  const singleQuoted = setting.raw ? /^'([^']*)'$/.exec(setting.text)?.[1] : undefined;
  return { key, text: expandEnvironment(singleQuoted ?? wholeValue(setting)), place };
}

/** Splits a line of a list into its values. One environment variable may hold several. */
function wordsOf(setting: Setting, type: AnyType): Setting[] {
  const { key, args, place } = setting;
  return splitLine(setting, false).words.flatMap((word) => {
    const { text } = plainValue({ key, text: word, raw: setting.raw && word.startsWith("'"), place }, type);
    const values = text !== word && word.startsWith("&env(") ? (text.match(/\S+/g) ?? []) : [text];
    return values.map((value) => ({ key, text: value, args, place }));
  });
}

/** What a type's `read` gets for one line. A type that takes arguments splits the line itself. */
function settingsOf(line: Setting, { type, traits }: Schema[string]): Setting[] {
  const takesArguments = traits.args !== undefined || type.json === "reference";
  if (!takesArguments && line.args?.length) throw new Error(`${line.key} takes no arguments`);
  if (traits.repeatable === "words") return wordsOf(line, type);
  if (!takesArguments) return [plainValue(line, type)];
  // The arguments' own types decide what `&env` means in them, so only an object's name is filled in here.
  return [type.json === "reference" ? { ...line, text: line.text.replace(/^&env\(.*?\)/, expandEnvironment) } : line];
}

/** Checks settings against a schema and converts them. It reports every fault before it throws `AlreadyReported`. */
export async function readOptions<S extends Schema>(
  owner: string,
  schema: S,
  layers: readonly (readonly Setting[])[],
  place: Place,
  context: ReadContext,
): Promise<Values<S>> {
  const keys = Object.keys(schema);
  let failed = false;
  const report = (cause: unknown, at: Place) => {
    failed = true;
    context.faults.add(cause, at);
  };
  const attempt = (at: Place, split: () => Setting[]) => {
    try {
      return split();
    } catch (error) {
      report(error, at);
      return [];
    }
  };
  for (const setting of layers.flat()) {
    if (keys.some((key) => hasKey(setting, key))) continue;
    report(`${owner} has no option "${setting.key}".${didYouMean(setting.key, keys)}`, setting.place);
  }
  const misspelt = failed;
  const values: [string, unknown][] = [];
  for (const [key, option] of Object.entries(schema)) {
    const { type, traits } = option;
    const items: unknown[] = [];
    const lines = attempt(place, () => linesOf(key, option, layers, place));
    const isAbsent = !layers.flat().some((setting) => hasKey(setting, key));
    if (isAbsent && traits.required && traits.default === undefined && !misspelt)
      report(`${owner} needs the option ${key}`, place);
    for (const line of lines) {
      for (const setting of attempt(line.place, () => settingsOf({ ...line, key }, option))) {
        try {
          // The loader's context has all that any type of option asks for.
          items.push(await type.read(setting, context as never));
        } catch (error) {
          report(error, line.place);
        }
      }
    }
    values.push([key, traits.repeatable ? items : items[0]]);
  }
  if (failed) throw new AlreadyReported();
  return Object.fromEntries(values) as Values<S>;
}
