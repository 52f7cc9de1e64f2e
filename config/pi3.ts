import { dirname } from "node:path";
import { expandEnvironment } from "./environment.js";
import { ConfigError, describePlace, type Faults, type Place } from "./errors.js";
import { wholeValue } from "./line.js";
import { type ConfigModel, hasKey, type Setting } from "./model.js";
import { didYouMean } from "./nearest.js";
import { resolvePath } from "./option-types.js";
import { readConfigText } from "./text.js";
import { QUOTES_WARNING, straightenQuotes } from "./typography.js";

const SECTIONS = { Object: "objects", Class: "classes", Library: "libraries" } as const;
type Tag = keyof typeof SECTIONS;
const TAGS = Object.keys(SECTIONS) as Tag[];

/** A line continues on the next if it ends in an odd number of backslashes. */
function continues(line: string): boolean {
  let count = 0;
  while (line[line.length - 1 - count] === "\\") count++;
  return count % 2 === 1;
}

const isInQuotes = (text: string) => text.replace(/\\./g, "").split('"').length % 2 === 0;

/** Yields the lines that are not blank or comments, with continued lines joined and numbered by their first. */
function* logicalLines(source: string): Iterable<{ text: string; line: number }> {
  const lines = source.split("\n").map((line) => line.trim());
  for (let i = 0; i < lines.length; i++) {
    const line = i + 1;
    let text = lines[i];
    // Pi3Web's manual writes a line of dots for what an example leaves out, and people copy it.
    if (/^(?:#|\.*$)/.test(text)) continue;
    while (continues(text) && i + 1 < lines.length && !/^<\/(?:object|class|library)>$/i.test(lines[i + 1])) {
      const next = lines[++i];
      if (!next.startsWith("#") || isInQuotes(text)) text = text.slice(0, -1) + next;
    }
    yield { text: text.trim(), line };
  }
}

interface Block {
  /** Undefined if the tag is unknown. */
  readonly tag: Tag | undefined;
  readonly settings: Setting[];
  readonly place: Place;
}

/** Reads a .pi3 file, and those that it includes, into a model. */
export class Pi3Reader {
  private block: Block | undefined;

  constructor(
    private readonly model: ConfigModel,
    private readonly faults: Faults,
  ) {}

  async read(file: string): Promise<void> {
    await this.readFile(file, []);
    this.reportOpenBlock();
  }

  private async readFile(file: string, including: readonly string[], from?: Place): Promise<void> {
    const source = await readConfigText(file, this.model, including, from);
    for (const { text, line } of logicalLines(source)) {
      const place = { file, line };
      try {
        const straight = straightenQuotes(text);
        if (straight !== text) this.model.warnings.push(`${describePlace(place)}: ${QUOTES_WARNING}`);
        const setting = this.line(straight, place);
        if (!setting) continue;
        if (hasKey(setting, "include")) {
          const included = resolvePath(dirname(file), expandEnvironment(wholeValue(setting)));
          await this.readFile(included, [...including, file], place);
        } else if (this.block) this.block.settings.push(setting);
        else throw new Error(`"${setting.key}" stands outside <Object>, <Class> and <Library>`);
      } catch (error) {
        this.faults.add(error, place);
      }
    }
  }

  private line(text: string, place: Place): Setting | undefined {
    const tag = /^<\s*(\/?)\s*(\w+)\s*>\s*(?:#.*)?$/.exec(text);
    if (tag) return void (tag[1] ? this.close(tag[2]) : this.open(tag[2], place));
    const setting = /^([A-Za-z_][\w-]*)(?:\s*=\s*|\s+|$)/.exec(text);
    if (!setting) throw new Error(`expected "Key value" or a tag such as <Object>, not "${text.slice(0, 60)}"`);
    return { key: setting[1], text: text.slice(setting[0].length), raw: true, place };
  }

  private open(name: string, place: Place): void {
    this.reportOpenBlock();
    const tag = TAGS.find((known) => known.toLowerCase() === name.toLowerCase());
    this.block = { tag, settings: [], place };
    if (!tag) throw new Error(`<${name}> is not <Object>, <Class> or <Library>.${didYouMean(name, TAGS)}`);
  }

  private close(name: string): void {
    if (!this.block) throw new Error(`</${name}> closes nothing`);
    const { tag, settings, place } = this.block;
    this.block = undefined;
    if (!tag) return;
    if (tag.toLowerCase() !== name.toLowerCase())
      throw new Error(`</${name}> closes the <${tag}> of line ${place.line}`);
    const [naming, again] = settings.filter((setting) => hasKey(setting, "Name"));
    if (!naming?.text) throw new ConfigError(`this <${tag}> has no Name`, place);
    if (again) throw new ConfigError(`this <${tag}> already has a Name, on line ${naming.place.line}`, again.place);
    const definition = { name: wholeValue(naming), settings: settings.filter((line) => line !== naming), place };
    this.model[SECTIONS[tag]].push(definition);
  }

  private reportOpenBlock(): void {
    if (this.block?.tag) this.faults.add(`this <${this.block.tag}> has no </${this.block.tag}>`, this.block.place);
  }
}
