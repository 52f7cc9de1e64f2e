import { Faults, messageOf } from "../config/errors.js";
import type { ConfigModel } from "../config/model.js";
import { Metrics } from "../handlers/core/metrics.js";
import { loadWithFaults } from "./load/load.js";
import { siteFiles } from "./site-files.js";

export interface CheckReport {
  readonly faults: readonly string[];
  /** How many files the mapped folders hold. */
  readonly files: number;
}

const messagesOf = (error: unknown): string[] =>
  error instanceof AggregateError ? error.errors.flatMap(messagesOf) : [messageOf(error)];

/** Loads a config without serving it, and has each object look at the site's files. */
export async function checkSite(model: ConfigModel, onWarning: (line: string) => void): Promise<CheckReport> {
  const configFaults = new Faults();
  const errorLog = { write: (line: string) => onWarning(line.replace(/^\S+ /, "")) };
  const { site, checks } = await loadWithFaults(
    model,
    { metrics: new Metrics(), dryRun: true, errorLog },
    configFaults,
  );
  const faults = new Set<string>();
  async function attempt(work: () => unknown): Promise<void> {
    try {
      await work();
    } catch (error) {
      for (const message of messagesOf(error)) faults.add(message);
    }
  }

  const seen = new Set<string>();
  try {
    for (const fault of configFaults.list()) faults.add(fault.message);
    for (const { file, path } of siteFiles(site)) {
      if (seen.has(file)) continue;
      seen.add(file);
      for (const { check } of checks) await attempt(() => check(file, path));
    }
    for (const { finish } of checks) await attempt(() => finish?.());
  } finally {
    await site.close();
  }
  return { faults: [...faults], files: seen.size };
}
