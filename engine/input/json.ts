import { takeMemory } from "../memory.js";
import { CHARACTERS_PER_UNIT } from "../meter.js";
import { QUOTE, replaceForbidden } from "../xml/characters.js";
import { nestingError } from "../xml/limits.js";
import { attributeName, elementName } from "../xml/names.js";
import { declareNamespace } from "../xml/namespaces.js";
import type { ParseContext } from "../xml/parse-context.js";
import { END, type Scanner } from "../xml/scanner/scanner.js";
import type { XmlDocument } from "../xml/tree.js";
import { TreeBuilder } from "../xml/tree-builder.js";

const FUNCTIONS_NAMESPACE = "http://www.w3.org/2005/xpath-functions";
const SCOPE = declareNamespace(null, "", FUNCTIONS_NAMESPACE);
const [MAP, ARRAY, STRING, NUMBER, BOOLEAN, NULL] = ["map", "array", "string", "number", "boolean", "null"].map(
  (name) => elementName(name, FUNCTIONS_NAMESPACE),
);
const KEY = attributeName("key");

const NUMBER_TOKEN = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?/y;
const PLAIN_TEXT = /[ !#-[\]-\uFFFF]+/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\dA-Fa-f]{4})/y;
const BACKSLASH = 0x5c;

/** JSON.parse would round numbers, reorder keys and drop repeated ones, and it names no line. */
class JsonReader {
  private readonly context: ParseContext;
  private readonly scanner: Scanner;
  private readonly builder: TreeBuilder;

  constructor(context: ParseContext) {
    this.context = context;
    this.scanner = context.scan(context.source);
    this.builder = new TreeBuilder(context.source);
  }

  read(): XmlDocument {
    this.value(undefined, 1);
    if (this.scanner.peek() !== END) this.scanner.expected("nothing more after the JSON value");
    return this.builder.finish();
  }

  /** Reads a value with the white space around it. */
  private value(key: string | undefined, depth: number): void {
    const { scanner, builder } = this;
    this.context.work.spend(1);
    scanner.skipSpace();
    const start = scanner.pos;
    const { nesting } = this.context.limits;
    if (depth > nesting) throw nestingError(scanner.locate(), nesting, "values");
    const name = this.opening();
    builder.startElement(name, SCOPE, start);
    if (key !== undefined) builder.attribute(KEY, key);
    if (name === STRING) builder.text(this.string());
    else if (name === MAP) this.members("}", depth);
    else if (name === ARRAY) this.members("]", depth);
    else if (name !== NULL) builder.text(scanner.text.slice(start, scanner.pos));
    builder.endElement();
    scanner.skipSpace();
  }

  /** Reads a value's first token, unless that is a string, and gives the name of its element. */
  private opening() {
    const { scanner } = this;
    if (scanner.peek() === QUOTE) return STRING;
    if (scanner.accept("{")) return MAP;
    if (scanner.accept("[")) return ARRAY;
    if (scanner.skip(NUMBER_TOKEN)) return NUMBER;
    if (scanner.accept("true") || scanner.accept("false")) return BOOLEAN;
    return scanner.accept("null") ? NULL : scanner.expected("a JSON value");
  }

  private members(closer: "}" | "]", depth: number): void {
    const { scanner } = this;
    scanner.skipSpace();
    if (scanner.accept(closer)) return;
    do this.value(closer === "}" ? this.key() : undefined, depth + 1);
    while (scanner.accept(","));
    if (!scanner.accept(closer)) scanner.expected(`"," or "${closer}"`);
  }

  private key(): string {
    const { scanner } = this;
    scanner.skipSpace();
    if (scanner.peek() !== QUOTE) scanner.expected("a key in double quotes");
    const key = this.string();
    scanner.skipSpace();
    scanner.expect(":");
    return key;
  }

  private string(): string {
    const { scanner } = this;
    const start = scanner.pos++;
    let escaped = false;
    for (scanner.skip(PLAIN_TEXT); scanner.peek() !== QUOTE; scanner.skip(PLAIN_TEXT)) {
      if (scanner.peek() !== BACKSLASH) scanner.expected("the string's closing quote, or an escape such as \\n");
      if (!scanner.skip(ESCAPE)) scanner.fail('JSON has no such escape; a plain backslash is written "\\\\"');
      escaped = true;
      this.context.work.spend(1);
    }
    const end = scanner.pos++;
    this.context.work.spend((end - start) / CHARACTERS_PER_UNIT);
    if (!escaped) return replaceForbidden(scanner.text.slice(start + 1, end));
    takeMemory((end - start) * 2);
    return replaceForbidden(JSON.parse(scanner.text.slice(start, end + 1)));
  }
}

/** The tree that XPath 3.1's `json-to-xml` gives for the context's source. */
export function parseJsonSource(context: ParseContext): XmlDocument {
  return new JsonReader(context).read();
}
