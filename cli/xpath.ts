import { Budget } from "../engine/budget.js";
import { PixslError } from "../engine/errors.js";
import { copyLeaf, copyTree } from "../engine/output/copy.js";
import { serialize } from "../engine/output/serialize.js";
import { Resolver } from "../engine/resources/resolver.js";
import { ATTRIBUTE, COMMENT, INSTRUCTION, isNcName, NAMESPACE, TEXT } from "../engine/xml/names.js";
import { bindingsOf, declareNamespace, type NamespaceScope } from "../engine/xml/namespaces.js";
import { documentElement, stringValue, type XmlDocument, type XmlNode } from "../engine/xml/tree.js";
import { isNodeSet, toText } from "../engine/xpath/convert.js";
import { evaluateXPath, prepareXPath } from "../engine/xpath/standalone.js";
import { print, printError, printFailure, printMessage } from "./xml-tools/console.js";
import { CommandLine, describeFlags, type Flag, UsageError } from "./xml-tools/flags.js";
import { MAX_SIZE, READING_FLAGS, readingPolicy, readOperand, sourceInput } from "./xml-tools/reading.js";

const FLAGS = {
  context: { values: "XPATH", aliases: ["c"], help: "evaluate the expression at each node that this selects" },
  namespace: { values: "PREFIX=URI", aliases: ["N", "ns"], help: "bind a prefix; repeatable" },
  text: { aliases: ["t"], help: "print the text of elements, not their markup" },
  ...READING_FLAGS,
  help: { aliases: ["h"], help: "print this help" },
} satisfies Record<string, Flag>;

type Line = CommandLine<keyof typeof FLAGS>;

const HELP = `Usage: pixsl xpath [options] expression file...

Prints what an XPath 1.0 expression selects, a node to a line. The file "-" is standard input.
The root element's prefixes are bound already, and "_" is its default namespace.

Options:
${describeFlags(FLAGS)}
`;

/** The exit codes are those of grep. */
const EXIT = { found: 0, nothing: 1, fault: 2 };

function boundPrefixes(line: Line): [prefix: string, uri: string][] {
  return line.all("namespace").map((binding) => {
    const [prefix, ...uri] = binding.split("=");
    if (!isNcName(prefix) || uri.length === 0) throw new UsageError(`--namespace takes PREFIX=URI, not "${binding}"`);
    return [prefix, uri.join("=")];
  });
}

function namespacesFor(document: XmlDocument, bound: [string, string][]): NamespaceScope | null {
  return [...bindingsOf(documentElement(document)?.namespaces ?? null), ...bound].reduce<NamespaceScope | null>(
    (scope, [prefix, uri]) => declareNamespace(scope, prefix || "_", uri),
    null,
  );
}

function show(node: XmlNode, asText: boolean): string {
  if (asText || node.kind === TEXT || node.kind === ATTRIBUTE || node.kind === NAMESPACE) return stringValue(node);
  const budget = new Budget(MAX_SIZE);
  const { text } = serialize({ method: "xml", omitXmlDeclaration: true, encoding: "UTF-8" }, budget, (out) => {
    if (node.kind === COMMENT || node.kind === INSTRUCTION) copyLeaf(node, out);
    else copyTree(node, out, budget);
  });
  return text.trimEnd();
}

function select(expression: string, document: XmlDocument, line: Line): string[] {
  const options = { namespaces: namespacesFor(document, boundPrefixes(line)) };
  const context = line.last("context") ?? "/";
  const starts = evaluateXPath(context, document.root, options);
  if (!isNodeSet(starts)) throw new PixslError(`--context must select nodes, and "${context}" does not`);
  const evaluate = prepareXPath(expression, options);
  return starts.flatMap((start, index) => {
    const value = evaluate(start, index + 1, starts.length);
    return isNodeSet(value) ? value.map((node) => show(node, line.has("text"))) : toText(value);
  });
}

async function run(line: Line): Promise<number> {
  const [expression, ...files] = line.operands;
  if (files.length === 0) throw new UsageError("an expression and a file are needed");
  const environment = { resolver: new Resolver(readingPolicy(line)), onMessage: printMessage };
  const outcomes = new Set<number>();
  for (const file of files) {
    try {
      const document = await readOperand(file, sourceInput(line), environment);
      const lines = select(expression, document, line);
      await print(lines.map((text) => `${text}\n`).join(""));
      outcomes.add(lines.length > 0 ? EXIT.found : EXIT.nothing);
      const root = documentElement(document)?.name;
      if (lines.length === 0 && root?.prefix === "" && root.uri !== "" && !/\w:[\w*]/.test(expression)) {
        printError(
          `${file}: nothing is selected. Its elements are in a namespace, so write _:${root.local} for ${root.local}.`,
        );
      }
    } catch (error) {
      printFailure(error);
      outcomes.add(EXIT.fault);
    }
  }
  return outcomes.has(EXIT.fault) ? EXIT.fault : Math.min(...outcomes);
}

/** `pixsl xpath`. It gives the exit code. */
export async function xpath(args: readonly string[]): Promise<number> {
  try {
    const line = new CommandLine(args, FLAGS);
    if (!line.has("help")) return await run(line);
    await print(HELP);
    return 0;
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    printError(`pixsl xpath: ${error.message}\nTry "pixsl xpath --help".`);
    return EXIT.fault;
  }
}
