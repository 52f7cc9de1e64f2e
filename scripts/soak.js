// Serves ordinary visitors among bad requests, while files are edited and the config is reloaded.
// Usage: npm run soak -- [--seconds 600] [--rate 50] [--open 32] [--workers 1] [--heap 384] [--peak 512] [--reload 20]
// It exits with 1 if an answer is wrong, a process passes the peak in MB, or memory or file descriptors grow.
// It needs Linux, for /proc.
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { leaveUploadsUnfinished } from "./soak/floods.js";
import { startServer } from "./soak/server.js";
import { SoakSite } from "./soak/site.js";
import { startUpstream } from "./soak/upstream.js";
import { trendOf, usageOf } from "./soak/usage.js";
import { Visitor } from "./soak/visitor.js";

const DEFAULTS = { seconds: 600, rate: 50, open: 32, workers: 1, heap: 384, peak: 512, reload: 20 };
/** Memory and descriptors may rise by this factor. A run of fewer seconds is mostly warm-up, and shows no trend. */
const MAX_GROWTH = 1.15;
const TREND_SECONDS = 120;
const { values } = parseArgs({
  options: Object.fromEntries(Object.keys(DEFAULTS).map((name) => [name, { type: "string" }])),
});
const { seconds, rate, open, workers, heap, peak, reload } = Object.fromEntries(
  Object.entries(DEFAULTS).map(([name, value]) => [name, Number(values[name] ?? value)]),
);

const upstream = await startUpstream();
const site = new SoakSite(upstream.url);
process.once("exit", () => site.remove());
const server = await startServer(site.folder, workers, heap);
const visitor = new Visitor(server.url, site, Math.min(20, seconds / 4));
const problems = [];
const samples = [];
const end = performance.now() + seconds * 1000;
const over = new AbortController();

function visit() {
  if (performance.now() >= end && visitor.hasMadeEveryVisit) over.abort();
  return visitor.visit();
}

/**
 * Starts some work at a steady pace until the end, and gives the number of pieces. The pace drops while `maxRunning`
 * pieces are unfinished, so that a slow machine gives a slow run and not a queue that grows for ever.
 */
async function every(milliseconds, work, { maxRunning = 1, first = milliseconds } = {}) {
  const running = new Set();
  let count = 0;
  for (let due = performance.now() + first; ; due = Math.max(due + milliseconds, performance.now()), count++) {
    await sleep(Math.max(0, due - performance.now()), undefined, { signal: over.signal }).catch(() => {});
    if (over.signal.aborted) break;
    const piece = (async () => work())().catch((error) => problems.push(error.message));
    running.add(piece);
    piece.then(() => running.delete(piece));
    if (running.size >= maxRunning) await Promise.race(running);
  }
  await Promise.all(running);
  return count;
}

try {
  const [requests, edits, reloads] = await Promise.all([
    every(1000 / rate, visit, { maxRunning: open }),
    every(400, () => site.edit()),
    every(reload * 1000, () => site.reconfigure(server.reload), { first: Math.min(reload, seconds / 4) * 1000 }),
    every(60_000, () => leaveUploadsUnfinished(visitor), { first: Math.min(60, seconds / 2) * 1000 }),
    every(Math.max(1000, seconds * 4), () => samples.push(usageOf(server.pid))),
  ]);
  await visitor.checkDatabase().catch((error) => problems.push(error.message));
  console.log(`${seconds} s, ${workers} workers: ${requests} requests, ${edits} edits, ${reloads} reloads`);
  console.table(visitor.counts);
  const highest = Math.round(usageOf(server.pid).peak);
  console.log(`peak resident memory of one process: ${highest} MB`);
  if (highest >= peak) problems.push(`the peak is not under ${peak} MB`);
  for (const measure of seconds < TREND_SECONDS ? [] : ["megabytes", "descriptors"]) {
    const { lowest, median } = trendOf(samples.map((sample) => sample[measure]));
    console.log(`${measure} in each fifth of the run: lowest ${lowest.join(" ")}; median ${median.join(" ")}`);
    // The first fifth is the warm-up. A leak raises the lowest value; a busy machine, with more threads, only the median.
    if (lowest[4] > MAX_GROWTH * Math.max(lowest[1], lowest[2])) problems.push(`the ${measure} grew`);
  }
} finally {
  problems.push(...(await server.stop()));
  upstream.close();
}
for (const problem of problems.slice(0, 20)) console.error(problem);
console.log(`${problems.length} problems`);
process.exit(problems.length === 0 ? 0 : 1);
