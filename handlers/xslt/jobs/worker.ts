// The module that each worker thread runs.
import { workerData } from "piscina";
import { Interruption } from "../../../engine/errors.js";
import type { Extension } from "../../../engine/extensions/contract.js";
import { DownloadCache } from "../../../engine/resources/download-cache.js";
import { type Credentials, Downloads } from "../../../engine/resources/network.js";
import { Resolver } from "../../../engine/resources/resolver.js";
import { whenDownloaded } from "../../../engine/resources/settle.js";
import { type Permissions, policyOf } from "../site-addresses.js";
import { Attempt } from "./attempt.js";
import type { Blame, EngineSettings, Job, Report } from "./job.js";
import { type PackedError, packError } from "./packed-errors.js";
import { type Budgets, Workshop } from "./workshop.js";

export interface WorkerSettings {
  readonly budgets: Budgets & { readonly downloads: number };
  readonly extensionModules: readonly string[];
}

export interface Task {
  readonly job: Job;
  readonly settings: EngineSettings;
  readonly permissions: Permissions;
  readonly credentials: Credentials | undefined;
  /** In shared memory: not zero once nobody waits for the job. Stopping by this keeps the thread and its caches. */
  readonly abandoned: Int32Array;
}

export type PackedReport =
  | (Report & { readonly failure?: undefined })
  | (Pick<Report, "notes" | "record"> & { readonly failure: PackedError; readonly blame?: Blame });

const { budgets, extensionModules }: WorkerSettings = workerData;
const modules: { extensions: readonly Extension[] }[] = await Promise.all(extensionModules.map((url) => import(url)));
const workshop = new Workshop(
  budgets,
  modules.flatMap(({ extensions }) => extensions),
);
const cache = new DownloadCache(budgets.downloads);

export default async function work({ job, settings, permissions, credentials, abandoned }: Task) {
  const policy = policyOf(permissions);
  const network = new Downloads({ cache, credentials });
  let checks = 0;
  const watchdog = (): void => {
    checks++;
    if (Atomics.load(abandoned, 0) !== 0) throw new Interruption("nobody waits for the job");
  };
  const report = await whenDownloaded(() => {
    watchdog();
    return new Attempt(workshop, settings, new Resolver(policy, network), watchdog).perform(job);
  });
  report.notes.checks = checks;
  return (report.failure ? { ...report, failure: packError(report.failure) } : report) satisfies PackedReport;
}
