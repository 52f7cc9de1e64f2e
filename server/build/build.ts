import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { messageOf } from "../../config/errors.js";
import type { ConfigModel } from "../../config/model.js";
import { Service } from "../service.js";
import { siteFiles } from "../site-files.js";
import type { Progress } from "./entry.js";
import { OutputFolder } from "./output-folder.js";
import { type PlannedFile, Publisher } from "./publisher.js";
import { Survey } from "./survey.js";
import { Visitor } from "./visitor.js";

export interface BuildOptions {
  readonly out: string;
  /** Where the site will be published. */
  readonly url?: URL;
  /** Publish each page's XML byte for byte. */
  readonly keepXml?: boolean;
  /** Let feeds and sitemaps lead a person to their pages, as other XML does. */
  readonly forwardFeeds?: boolean;
  /** Remove the files that an earlier build wrote and this one does not. */
  readonly clean?: boolean;
  readonly progress: Progress;
  /** Takes the site's warnings and its stylesheets' messages. */
  readonly onWarning: (line: string) => void;
  /** Stops the build between two files. */
  readonly signal: AbortSignal;
}

type Plan = ReadonlyMap<string, PlannedFile>;

async function writeFiles(plan: Plan, out: OutputFolder, { progress, signal }: BuildOptions): Promise<void> {
  for (const [path, { from, kind, content }] of plan) {
    await nextTurn();
    signal.throwIfAborted();
    try {
      out.write(path, from, content());
      progress.wrote(from, path, kind);
    } catch (error) {
      progress.fail(from, messageOf(error));
    }
  }
}

/** A page that failed keeps its last good files, and the top-level scripts that those load. */
function removeOldFiles(plan: Plan, failed: ReadonlySet<string>, out: OutputFolder, progress: Progress): void {
  for (const [path, from] of out.listed()) {
    if (plan.has(path) || failed.has(from) || (failed.size > 0 && from.startsWith("/pixsl-"))) continue;
    try {
      if (out.remove(path)) progress.removed(path);
    } catch (error) {
      progress.fail(path, `it cannot be removed: ${messageOf(error)}`);
    }
  }
}

/** Writes a site as static files. Each goes through the server's own phases, with their checks and limits. */
export async function buildSite(config: ConfigModel, options: BuildOptions): Promise<void> {
  const { url, progress, signal, onWarning, keepXml = false, forwardFeeds = false } = options;
  // Errors are left out here, because they come with their responses.
  const write = (line: string) => /^\S+ warning: /.test(line) && onWarning(line.replace(/^\S+ | \[GET .*\]$/g, ""));
  const service = await Service.start(async () => config, { dryRun: true, errorLog: { write } });
  const drafts = mkdtempSync(join(tmpdir(), "pixsl-build-"));
  try {
    const { dispatcher } = service;
    if (dispatcher.config.middleware.length > 0) {
      onWarning("warning: build does not run Middleware, so it also publishes what only a middleware would refuse");
    }
    const out = new OutputFolder(options.out, dispatcher.site);
    const visitor = new Visitor(dispatcher, url ?? new URL("http://localhost/"));
    const ignores = (file: string) => out.holds(file);
    const files = [...siteFiles(dispatcher.site)].filter(({ file }) => !ignores(file));
    const survey = new Survey({ visitor, progress, signal, drafts, ignores });
    await survey.run(files.map(({ path }) => path));
    const editsFeeds = url !== undefined;
    const publisher = new Publisher(survey, {
      visitor,
      progress,
      editsFeeds,
      keepsXml: keepXml,
      forwardsFeeds: forwardFeeds,
    });
    try {
      // Old files go first, since one may stand where a folder is now needed.
      if (options.clean) removeOldFiles(publisher.files, survey.failed, out, progress);
      await writeFiles(publisher.files, out, options);
    } finally {
      out.saveManifest();
    }
  } finally {
    rmSync(drafts, { recursive: true, force: true });
    await service.close();
  }
}
