import { createRequire } from "node:module";
import { LimitError, ResourceError, TerminationError, TransformError } from "../engine/errors.js";
import { XSLT_NAMESPACE } from "../engine/xml/names.js";
import { stylesheetLinks } from "../engine/xml/stylesheet-links.js";
import { attributeValue, documentElement, type XmlDocument, type XmlNode } from "../engine/xml/tree.js";
import type { Program } from "../engine/xslt/api.js";
import { isStylesheetElement } from "../engine/xslt/embedded.js";
import { print, printError, printFailure } from "./xml-tools/console.js";
import { CommandLine, UsageError } from "./xml-tools/flags.js";
import { readOperand, sourceInput } from "./xml-tools/reading.js";
import { tuneForShortRun } from "./xml-tools/short-run.js";
import { TRANSFORM_FLAGS, TRANSFORM_HELP, type TransformLine } from "./xml-tools/transform-flags.js";
import { Transformer } from "./xml-tools/transformer.js";

/** The exit codes are those of xsltproc. */
const EXIT = {
  noArguments: 1,
  badOption: 3,
  unreadableStylesheet: 4,
  badStylesheet: 5,
  badDocument: 6,
  failed: 9,
  stopped: 10,
  unwritable: 11,
};

/** Ends the work on a file, once the cause has been printed. */
class Exit extends Error {
  readonly code: number;

  constructor(code: number) {
    super();
    this.code = code;
  }
}

/** Makes a handler that prints a failure and ends the work on the file. */
function exitWith(code: number | ((error: unknown) => number)): (error: unknown) => never {
  return (error) => {
    printFailure(error);
    throw new Exit(typeof code === "number" ? code : code(error));
  };
}

function codeOf(exit: unknown): number {
  if (exit instanceof Exit) return exit.code;
  throw exit;
}

/** libxslt stops at an error in an expression as it does at a terminating message. Other errors only fail. */
function exitCodeOf(error: unknown): number {
  if (error instanceof ResourceError) return error.code === "denied" ? EXIT.failed : EXIT.unwritable;
  if (error instanceof TerminationError || error instanceof LimitError) return EXIT.stopped;
  const inInstruction = error instanceof TransformError && !/ in (select=|test=|the expression )"/.test(error.reason);
  return inInstruction ? EXIT.failed : EXIT.stopped;
}

function isStylesheet(root: XmlNode): boolean {
  return isStylesheetElement(root) || attributeValue(root, `@{${XSLT_NAMESPACE}}version`) !== undefined;
}

/** Transforms each file. One that fails does not stop the next, and the last failure gives the exit code. */
async function transformAll(line: TransformLine, transformer: Transformer): Promise<number> {
  const { environment } = transformer;
  const [first, ...others] = line.operands;
  const compile = (stylesheet: XmlNode) =>
    transformer.timed("Compiling stylesheet", () => transformer.compile(stylesheet));
  const parse = (file: string) =>
    transformer.timed(`Parsing document ${file}`, () => readOperand(file, sourceInput(line), environment));

  // Alone, the first file is most likely a document that names its own stylesheet.
  const opening: XmlDocument = await (others.length === 0
    ? parse(first)
    : transformer.timed(`Parsing stylesheet ${first}`, () =>
        readOperand(first, transformer.stylesheetInput, environment, "stylesheet"),
      )
  ).catch(exitWith(EXIT.unreadableStylesheet));
  const root = documentElement(opening) as XmlNode;
  const namesItsOwn = stylesheetLinks(opening).length > 0 && (others.length === 0 || !isStylesheet(root));
  const shared = namesItsOwn ? undefined : await compile(root).catch(exitWith(EXIT.badStylesheet));
  if (shared !== undefined && line.has("print-code")) return printCode(shared);

  const transformOne = async (file: string): Promise<number> => {
    const source = others.length === 0 ? opening : await parse(file).catch(exitWith(EXIT.badDocument));
    const program =
      shared ?? (await transformer.linkedStylesheet(source).then(compile).catch(exitWith(EXIT.badStylesheet)));
    if (line.has("print-code")) return printCode(program);
    const bytes = await transformer
      .timed("Applying stylesheet", () => transformer.run(program, source))
      .catch(exitWith(exitCodeOf));
    await transformer.timed("Saving result", () => transformer.save(bytes)).catch(exitWith(exitCodeOf));
    return 0;
  };
  let code = 0;
  for (const file of namesItsOwn ? line.operands : others) code = (await transformOne(file).catch(codeOf)) || code;
  return code;
}

async function printCode(program: Program): Promise<number> {
  await print(`${program.printCode().trimEnd()}\n`).catch(exitWith(EXIT.unwritable));
  return 0;
}

async function run(line: TransformLine): Promise<number> {
  if (line.has("version")) await print(`pixsl ${createRequire(import.meta.url)("pixsl/package.json").version}\n`);
  if (line.has("help")) await print(TRANSFORM_HELP);
  if (line.has("help") || (line.has("version") && line.operands.length === 0)) return 0;
  if (line.operands.length === 0) {
    printError(TRANSFORM_HELP.trimEnd());
    return EXIT.noArguments;
  }
  tuneForShortRun(line.operands);
  const transformer = new Transformer(line);
  const code = await transformAll(line, transformer).catch(codeOf);
  if (line.has("load-trace")) transformer.reportLoads();
  return code;
}

/** `pixsl transform`, which stands in for xsltproc. It gives the exit code. */
export async function transform(args: readonly string[]): Promise<number> {
  try {
    return await run(new CommandLine(args, TRANSFORM_FLAGS));
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    printError(`pixsl transform: ${error.message}\nTry "pixsl transform --help".`);
    return EXIT.badOption;
  }
}
