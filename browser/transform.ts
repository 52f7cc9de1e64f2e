import { PixslError } from "../engine/errors.js";
import type { OutputMethod, OutputSettings } from "../engine/output/settings.js";
import type { Program } from "../engine/xslt/api.js";
import { compileProgram } from "../engine/xslt/program.js";
import { environment, type Markup } from "./engine/environment.js";
import { parseDocument } from "./engine/parse.js";
import { markupOf } from "./markup.js";
import type { Result } from "./results.js";

const KEPT_PROGRAMS = 16;

/** The browser has applied as much of the DTD to a DOM node as it ever will. */
const FROM_DOM = { loadDtd: false };

const CSP_ADVICE =
  "this page's Content-Security-Policy does not let stylesheets be compiled. Add 'unsafe-eval' to its script-src.";

/** The most recently used first. Pages often make a new processor for each use of one stylesheet. */
let programs: (Markup & { readonly program: Program })[] = [];

/** Programs are found by their text, because a script may edit a stylesheet after it has imported it. */
function programFor(stylesheet: Markup): Program {
  const entry = programs.find(({ uri, text }) => text === stylesheet.text && uri === stylesheet.uri) ?? {
    ...stylesheet,
    program: compileProgram(parseDocument(stylesheet, FROM_DOM, environment).root, environment, {
      compatibility: "browser",
    }),
  };
  programs = [entry, ...programs.filter((other) => other !== entry)].slice(0, KEPT_PROGRAMS);
  return entry.program;
}

/** A failure gives null and throws nothing, as in Chromium. The console has its cause. */
export function transform(
  stylesheet: Node,
  source: Node,
  params: ReadonlyMap<string, string>,
  defaultMethod?: OutputMethod,
): Result | null {
  const adjustOutput = (declared: OutputSettings) => ({
    ...declared,
    method: declared.method ?? defaultMethod,
    omitXmlDeclaration: true,
    shortCharsetMeta: true,
  });
  try {
    const program = programFor(markupOf(stylesheet));
    const input = parseDocument(markupOf(source), FROM_DOM, environment);
    const { method, text } = program.run(input, environment, { params, adjustOutput, sortLocale: "en" }).result;
    return { method, text: text.endsWith("\n") ? text.slice(0, -1) : text };
  } catch (error) {
    if (error instanceof PixslError) console.error(`XSLTProcessor: ${error.message}`);
    else if (error instanceof EvalError) console.error(`XSLTProcessor: ${CSP_ADVICE}`);
    else throw error;
    return null;
  }
}
