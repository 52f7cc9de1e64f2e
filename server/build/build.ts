import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { readConfig } from "../load/config-source.js";
import { Service } from "../service.js";
import { siteFiles } from "../site-files.js";
import type { Progress } from "./entry.js";
import { OutputFolder } from "./output-folder.js";
import { Publisher } from "./publisher.js";
import { Survey } from "./survey.js";
import { Visitor } from "./visitor.js";

export interface BuildOptions {
  readonly out: string;
  /** Where the site will be published. */
  readonly url?: URL;
  /** Keep the XML of every page that a script could have fetched. */
  readonly keepXml?: boolean;
  readonly progress: Progress;
  /** Takes the site's warnings and its stylesheets' messages. */
  readonly onWarning: (line: string) => void;
  /** Stops the build between two files. */
  readonly signal: AbortSignal;
}

/** Writes a site as static files. Each goes through the server's own phases, with their checks and limits. */
export async function buildSite(config: string, options: BuildOptions): Promise<void> {
  const { url, progress, signal, onWarning } = options;
  // Errors come with their responses.
  const write = (line: string) => /^\S+ warning: /.test(line) && onWarning(line.replace(/^\S+ | \[GET .*\]$/g, ""));
  const service = await Service.start(() => readConfig(config), { dryRun: true, errorLog: { write } });
  const drafts = mkdtempSync(join(tmpdir(), "pixsl-build-"));
  try {
    const { dispatcher } = service;
    const out = new OutputFolder(options.out, dispatcher.site);
    const visitor = new Visitor(dispatcher, url ?? new URL("http://localhost/"));
    const ignores = (file: string) => out.holds(file);
    const files = [...siteFiles(dispatcher.site)].filter(({ file }) => !ignores(file));
    const survey = new Survey({ visitor, progress, signal, drafts, ignores, keepsXml: options.keepXml === true });
    await survey.run(files.map(({ path }) => path));
    await new Publisher(survey, { visitor, progress, signal, out, editsFeeds: url !== undefined }).run();
  } finally {
    rmSync(drafts, { recursive: true, force: true });
    await service.close();
  }
}
