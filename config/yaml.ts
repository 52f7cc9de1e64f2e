import { dirname } from "node:path";
import { type Document, isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit } from "yaml";
import { DataReader, type Path } from "./data.js";
import { expandEnvironment } from "./environment.js";
import { ConfigError, describePlace, type Faults, type Place } from "./errors.js";
import type { ConfigModel } from "./model.js";
import { resolvePath } from "./option-types.js";
import { readConfigText } from "./text.js";
import { insideCurlyQuotes, plainSpaces, QUOTES_WARNING, SPACES_WARNING } from "./typography.js";

/** Finds where a key or item starts in the text. If it is missing, the nearest one above it counts. */
function offsetOf(document: Document, path: Path): number {
  let node: unknown = document.contents;
  let offset = 0;
  for (const step of path) {
    if (isAlias(node)) node = node.resolve(document);
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && key.value === step) : undefined;
    const start = pair?.key ?? (isSeq(node) ? node.items[Number(step)] : undefined);
    if (!isNode(start)) break;
    offset = start.range?.[0] ?? offset;
    node = pair ? pair.value : start;
  }
  return offset;
}

/** Reads a YAML or JSON file, and those that it includes, into a model. */
export async function readYaml(
  file: string,
  model: ConfigModel,
  faults: Faults,
  including: readonly string[] = [],
  from?: Place,
): Promise<void> {
  const warn = (line: number, text: string) => model.warnings.push(`${describePlace({ file, line })}: ${text}`);
  const written = (await readConfigText(file, model, including, from)).split("\n");
  const lines = written.map(plainSpaces);
  for (const [i, line] of lines.entries()) if (line !== written[i]) warn(i + 1, SPACES_WARNING);
  const source = lines.join("\n");
  const lineCounter = new LineCounter();
  const at = (offset: number) => ({ file, line: lineCounter.linePos(offset).line || 1 });
  // Every value stays the text that was written: the option knows whether `1.10` or `no` is anything else.
  const document = parseDocument(source, { schema: "failsafe", merge: true, lineCounter, prettyErrors: false });

  // Unquoted, `&regexp(*.xml,$f)` is an anchor with an empty value, and `*.bak` is an alias.
  visit(document, (_, node) => {
    if (!isNode(node)) return;
    const anchor = !isAlias(node) && node.anchor?.includes("(") ? `&${node.anchor}` : undefined;
    const misread = isAlias(node) && !node.resolve(document) ? `*${node.source}` : anchor;
    const place = at(node.range?.[0] ?? 0);
    if (misread) throw new ConfigError(`a value that starts with ${misread} needs quotes in YAML`, place);
    if (!isScalar(node) || node.type !== "PLAIN") return;
    const unquoted = insideCurlyQuotes(String(node.value));
    if (unquoted === undefined) return;
    node.value = unquoted;
    warn(place.line, QUOTES_WARNING);
  });
  const [error] = document.errors;
  if (error) throw new ConfigError(`this is not valid YAML: ${error.message}`, at(error.pos[0]));

  const include = (path: string, place: Place) =>
    readYaml(resolvePath(dirname(file), expandEnvironment(path)), model, faults, [...including, file], place);
  const reader = new DataReader(model, faults, (path) => at(offsetOf(document, path)), include);
  await reader.read(document.toJS({ mapAsMap: true }));
}
