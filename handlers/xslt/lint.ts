import { relative, sep } from "node:path";
import { unescape as percentDecode } from "node:querystring";
import type { Environment } from "../../engine/environment.js";
import { PixslError, StylesheetError, TransformError } from "../../engine/errors.js";
import { loadDocument } from "../../engine/input/parse.js";
import { whenDownloaded } from "../../engine/resources/network/settle.js";
import { splitFragment } from "../../engine/resources/uri.js";
import { embeddedStylesheet } from "../../engine/xslt/embedded.js";
import { SourceNames } from "../../engine/xslt/lint/default-namespace.js";
import { type Finding, lintStylesheet } from "../../engine/xslt/lint/index.js";
import type { Request } from "../core/request.js";
import type { Site } from "../core/site.js";
import type { Access } from "./access/access.js";
import { siteExtension } from "./access/site-extension.js";
import type { EngineSettings } from "./run/job.js";

/** What is known of how a stylesheet is used. */
export interface Usage {
  /** The addresses of the documents that it is applied to. */
  readonly documents?: readonly string[];
  /** Neither the config, a document nor another stylesheet names it. */
  readonly isUnused?: boolean;
}

/** For the error page of `--dev`: all the mistakes in the stylesheets of a request that has failed. */
export const findingsByRequest = new WeakMap<Request, readonly Finding[]>();

/** Gives undefined where a file cannot be read or parsed. Whoever compiles or transforms it reports that. */
async function ifReadable<Result>(work: () => Result): Promise<Result | undefined> {
  try {
    return await whenDownloaded(work);
  } catch (error) {
    if (error instanceof PixslError) return undefined;
    throw error;
  }
}

/** Lints stylesheets as one XSLT object reads them. It works on the event loop, so it is only for `check` and `--dev`. */
export class Linter {
  constructor(
    private readonly site: Site,
    private readonly settings: EngineSettings,
  ) {}

  async lint(uri: string, access: Access, { documents = [], isUnused }: Usage = {}): Promise<Finding[]> {
    const { engine, inputs } = this.settings;
    if (engine !== "pixsl") return [];
    const environment: Environment = { resolver: access.resolver, onMessage() {} };
    const sources = new SourceNames();
    for (const document of documents) {
      await ifReadable(() => sources.add(loadDocument(document, inputs.source, environment, "source")));
    }
    const [address, id] = splitFragment(uri);
    const extensions = [...this.site.extensions, siteExtension];
    const options = { input: inputs.stylesheet, extensions, sources, isUnused, isLibrary: this.isLibrary };
    const findings = await ifReadable(() => {
      const file = loadDocument(address, inputs.stylesheet, environment, "stylesheet");
      const embedded = id ? embeddedStylesheet(file, percentDecode(id)) : undefined;
      return lintStylesheet(embedded ?? file.root, environment, options);
    });
    return findings ?? [];
  }

  /** Under `--dev`, looks for the further mistakes in a stylesheet that has just failed. */
  async explain(request: Request, failure: unknown, stylesheets: readonly { uri: string }[], access: Access) {
    if (!request.site.dev || !(failure instanceof TransformError || failure instanceof StylesheetError)) return;
    const findings: Finding[] = [];
    for (const { uri } of stylesheets) findings.push(...(await this.lint(uri, access)));
    findingsByRequest.set(request, findings);
  }

  private readonly isLibrary = (file: string): boolean => {
    const [first, ...rest] = relative(this.site.root, file).split(sep);
    return first === ".." || [first, ...rest].includes("node_modules");
  };
}
