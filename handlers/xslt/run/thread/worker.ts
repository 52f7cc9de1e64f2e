// The module that each worker thread runs.
import { threadId } from "node:worker_threads";
import { move, transferableSymbol, valueSymbol, workerData } from "piscina";
import { Interruption } from "../../../../engine/errors.js";
import type { Extension } from "../../../../engine/extensions/contract.js";
import { noteSideEffect } from "../../../../engine/extensions/effects/password-hashes.js";
import { beforeImpureCalls } from "../../../../engine/extensions/impure.js";
import { importLatePackages } from "../../../../engine/late-packages.js";
import { withMemoryGuard } from "../../../../engine/memory.js";
import type { Download, Network } from "../../../../engine/resources/network/downloads.js";
import { MAX_DOWNLOADS, tooManyDownloads } from "../../../../engine/resources/network/settle.js";
import type { SitePolicy } from "../../access/policy.js";
import { SiteResolver } from "../../access/site-resolver.js";
import { Attempt } from "../attempt.js";
import { EngineCache } from "../engine-cache.js";
import { fetchTimedOut, JobRefused, type Rendered, type Report, timedOut } from "../job.js";
import { packError } from "./errors.js";
import { HeapGuard, tidyHeap } from "./heap.js";
import { Line } from "./line.js";
import { OUT_OF_TIME, type PackedReport, type Task, UNWANTED, type WorkerSettings } from "./task.js";

/** Not all that a transform allocates is announced, so the heap is also measured once in this many checks. */
const CHECKS_PER_MEASURE = 16;

await importLatePackages();
const { cacheSize, extensionModules }: WorkerSettings = workerData;
const modules: { extensions: readonly Extension[] }[] = await Promise.all(extensionModules.map((url) => import(url)));
const engineCache = new EngineCache(
  // A stylesheet is kept whatever its size until the job ends, and `trimTo` then has the last word.
  { programs: Number.MAX_SAFE_INTEGER, documents: cacheSize },
  modules.flatMap(({ extensions }) => extensions).map((extension) => beforeImpureCalls(extension, noteSideEffect)),
);

/** Fetches through the event loop, each address once. */
function networkOver(line: Line, checkStop: (timeoutError: () => Error) => void, seconds: number): Network {
  const fetched = new Map<string, Download | undefined>();
  return {
    get(uri) {
      if (!fetched.has(uri) && fetched.size === MAX_DOWNLOADS) throw tooManyDownloads(uri);
      const watchdog = () => checkStop(() => new JobRefused(fetchTimedOut(uri, seconds)));
      if (!fetched.has(uri)) fetched.set(uri, undefined);
      const download = fetched.get(uri) ?? line.ask("fetch", uri, watchdog);
      fetched.set(uri, download);
      return download;
    },
  };
}

let lastPolicy: { readonly json: string; readonly policy: SitePolicy } | undefined;

/** Each task brings its own copy. With the same object as before, files that were just checked are not checked again. */
function samePolicy(policy: SitePolicy): SitePolicy {
  const json = JSON.stringify(policy);
  if (lastPolicy?.json !== json) lastPolicy = { json, policy };
  return lastPolicy.policy;
}

function perform({ job, settings, policy, limits, abandoned, running }: Task, line: Line): Report {
  const checkStop = (timeoutError: () => Error = () => timedOut(settings.timeout)): void => {
    const order = Atomics.load(abandoned, 0);
    if (order === UNWANTED) throw new Interruption("nobody waits for the job");
    // Thrown here, the error learns which templates were running.
    if (order === OUT_OF_TIME) throw timeoutError();
  };
  const heap = new HeapGuard(limits, (bytes) => line.ask("reserveMemory", bytes, checkStop));
  let checks = 0;
  const watchdog = (): void => {
    checkStop();
    if (++checks % CHECKS_PER_MEASURE === 0) heap.take(0);
  };
  checkStop();
  Atomics.store(running, 0, 1);
  const onCommit = () => Atomics.store(running, 0, 0);
  if (job.kind === "render") job = { ...job, effects: { ...job.effects, onCommit } };
  const network = networkOver(line, checkStop, settings.timeout);
  const visitor = { mayGet: (uris: readonly string[]) => line.ask("mayGet", uris, checkStop) };
  const resolver = new SiteResolver(samePolicy(policy), network, visitor);
  const report = withMemoryGuard(heap.take, () => new Attempt(engineCache, settings, resolver, watchdog).perform(job));
  report.notes.checks = checks;
  return report;
}

/** Nothing in what it gives keeps the job's trees alive, as an error's stack would. */
function pack(report: Report, { job }: Task): PackedReport | object {
  if (report.failure) return { ...report, failure: packError(report.failure) };
  if (job.kind !== "render") return report;
  // Copying a large page would hold up the event loop. A small one may share its memory with other buffers.
  const { bytes } = report.product as Rendered;
  const isAlone = bytes.length > Buffer.poolSize && bytes.length === bytes.buffer.byteLength;
  return isAlone ? move({ [transferableSymbol]: [bytes.buffer], [valueSymbol]: report }) : report;
}

/** It is a function of its own so that `work` has no reference to the report while it collects garbage. */
const performPacked = (task: Task, line: Line) => pack(perform(task, line), task);

export default function work(task: Task): PackedReport | object {
  const line = new Line(task.line);
  try {
    return performPacked(task, line);
  } finally {
    engineCache.trimTo(line.ask("keepCached", { threadId, bytes: engineCache.size }));
    // The report releases the job's memory to those that wait for it, so its garbage must be gone first.
    tidyHeap(task.limits);
  }
}
