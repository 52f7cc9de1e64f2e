// The module that each worker thread runs.
import { move, transferableSymbol, valueSymbol, workerData } from "piscina";
import { Interruption } from "../../../../engine/errors.js";
import type { Extension } from "../../../../engine/extensions/contract.js";
import { importLatePackages } from "../../../../engine/late-packages.js";
import { Resolver } from "../../../../engine/resources/resolver.js";
import { HttpError } from "../../../core/http-error.js";
import { type Permissions, policyOf } from "../../access/site-addresses.js";
import { decodePost } from "../../form/decode.js";
import { Attempt } from "../attempt.js";
import { type Budgets, EngineCache } from "../engine-cache.js";
import { timedOut } from "../event-loop.js";
import {
  type Blame,
  type EngineSettings,
  type Job,
  OUT_OF_TIME,
  type Rendered,
  type Report,
  UNWANTED,
} from "../job.js";
import { type PackedError, packError } from "./errors.js";
import { type NetworkLine, ThreadNetwork } from "./network.js";

export interface WorkerSettings {
  readonly budgets: Budgets;
  readonly extensionModules: readonly string[];
}

export interface Task {
  readonly job: Job;
  readonly settings: EngineSettings;
  readonly permissions: Permissions;
  /** Absent if nothing may be fetched. */
  readonly line: NetworkLine | undefined;
  /** In shared memory: zero until the job is to stop. Stopping by this keeps the thread and its caches. */
  readonly abandoned: Int32Array;
}

export type PackedReport =
  | (Report & { readonly failure?: undefined })
  | (Pick<Report, "notes" | "record"> & { readonly failure: PackedError; readonly blame?: Blame });

await importLatePackages();
const { budgets, extensionModules }: WorkerSettings = workerData;
const modules: { extensions: readonly Extension[] }[] = await Promise.all(extensionModules.map((url) => import(url)));
const engineCache = new EngineCache(
  budgets,
  modules.flatMap(({ extensions }) => extensions),
);

async function perform({ job, settings, permissions, line, abandoned }: Task): Promise<Report> {
  let checks = 0;
  const watchdog = (): void => {
    checks++;
    const order = Atomics.load(abandoned, 0);
    if (order === UNWANTED) throw new Interruption("nobody waits for the job");
    // Thrown here, the error learns which templates were running.
    if (order === OUT_OF_TIME) throw timedOut(settings.timeout);
  };
  try {
    if (job.kind === "render" && job.posted && "body" in job.posted) {
      job = { ...job, posted: await decodePost(job.posted) };
    }
  } catch (failure) {
    if (failure instanceof HttpError) return { failure, notes: { messages: [] }, record: [] };
    throw failure;
  }
  watchdog();
  const resolver = new Resolver(policyOf(permissions), line && new ThreadNetwork(line, watchdog));
  const report = new Attempt(engineCache, settings, resolver, watchdog).perform(job);
  report.notes.checks = checks;
  return report;
}

export default async function work(task: Task): Promise<PackedReport | object> {
  const report = await perform(task);
  if (report.failure) return { ...report, failure: packError(report.failure) };
  if (task.job.kind !== "render") return report;
  // Copying a large page would hold up the event loop. A small one may share its memory with other buffers.
  const { bytes } = report.product as Rendered;
  const isAlone = bytes.length > Buffer.poolSize && bytes.length === bytes.buffer.byteLength;
  return isAlone ? move({ [transferableSymbol]: [bytes.buffer], [valueSymbol]: report }) : report;
}
