import { IncomingMessage, ServerResponse } from "node:http";
import { Socket } from "node:net";
import { basename } from "node:path";
import { describePlace, Faults, messageOf } from "../config/errors.js";
import type { ConfigModel } from "../config/model.js";
import { Metrics } from "../handlers/core/metrics.js";
import { CheckWarning } from "../handlers/xslt/check.js";
import { Dispatcher } from "./dispatch/dispatcher.js";
import { fetchErrorDocument } from "./dispatch/error-document.js";
import { type LoadedConfig, loadWithFaults } from "./load/load.js";
import { siteFiles } from "./site-files.js";

/** Each message starts with `file:line:column: `, as far as its place is known. */
export interface CheckReport {
  readonly errors: readonly string[];
  readonly warnings: readonly string[];
  /** How many files the mapped folders hold. */
  readonly files: number;
}

const LOGGED_WARNING = /^\S+ warning: /;

const flattened = (error: unknown): unknown[] =>
  error instanceof AggregateError ? error.errors.flatMap(flattened) : [error];

/** Asks for an error page as the server would after a browser's request has failed with that status. */
async function canServe(dispatcher: Dispatcher, status: number, address: string): Promise<boolean> {
  const incoming = new IncomingMessage(Object.defineProperty(new Socket(), "remoteAddress", { value: "127.0.0.1" }));
  Object.assign(incoming, { method: "GET", url: "/", headers: { host: "localhost", accept: "text/html,*/*" } });
  const request = dispatcher.accept(incoming, new ServerResponse(incoming));
  try {
    request.setTarget("/");
    request.response.status = status;
    return await fetchErrorDocument(request, address, dispatcher.phases).catch(() => false);
  } finally {
    request.response.discardBody();
    request.finish();
  }
}

/** An address that depends on the request cannot be tried. */
async function checkErrorDocuments(config: LoadedConfig): Promise<string[]> {
  const dispatcher = new Dispatcher(config, async () => []);
  const warnings: string[] = [];
  for (const [status, { constant, place }] of config.errorDocuments) {
    if (constant === undefined || (await canServe(dispatcher, status, constant))) continue;
    const cause = `the ErrorDocument ${constant} cannot be served, so a ${status} gets the built-in page`;
    warnings.push(`${describePlace(place)}: ${cause}. It must be an address that any visitor can open.`);
  }
  return warnings;
}

/** Loads a config without serving it, and has each object look at the site's files, or at `onlyFile`. */
export async function checkSite(model: ConfigModel, onlyFile?: string): Promise<CheckReport> {
  const [errors, warnings] = [new Set<string>(), new Set<string>()];
  const write = (line: string) => void (LOGGED_WARNING.test(line) && warnings.add(line.replace(LOGGED_WARNING, "")));
  const faults = new Faults();
  const config = await loadWithFaults(model, { metrics: new Metrics(), dryRun: true, errorLog: { write } }, faults);
  const { site, checks } = config;
  async function attempt(work: () => unknown): Promise<void> {
    try {
      await work();
    } catch (thrown) {
      for (const error of flattened(thrown)) (error instanceof CheckWarning ? warnings : errors).add(messageOf(error));
    }
  }

  const seen = new Set<string>();
  try {
    for (const fault of faults.list()) errors.add(fault.message);
    const files = onlyFile === undefined ? siteFiles(site) : [{ file: onlyFile, path: `/${basename(onlyFile)}` }];
    for (const { file, path } of files) {
      if (seen.has(file)) continue;
      seen.add(file);
      for (const { check } of checks) await attempt(() => check(file, path));
    }
    for (const { finish } of checks) await attempt(() => finish?.());
    // What a trial request logs is about that request, and repeats what has been found.
    site.log.errors = { write() {} };
    if (faults.count === 0) for (const warning of await checkErrorDocuments(config)) warnings.add(warning);
  } finally {
    await site.close();
  }
  return { errors: [...errors], warnings: [...warnings], files: seen.size };
}
