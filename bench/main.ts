// `npm run bench [engine] [compile] [http] [posts] [scaling]`
import { mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { benchCompile } from "./compile.js";
import { benchEngine } from "./engine.js";
import { benchHttp } from "./http.js";
import { benchPosts } from "./posts.js";
import { benchScaling } from "./scaling.js";

const BENCHMARKS = new Map<string, (folder: string) => Promise<void> | void>([
  ["engine", benchEngine],
  ["compile", benchCompile],
  ["http", benchHttp],
  ["posts", benchPosts],
  ["scaling", benchScaling],
]);

console.log(`Node ${process.versions.node} on ${availableParallelism()} cores of ${cpus()[0]?.model}`);
for (const name of process.argv.length > 2 ? process.argv.slice(2) : BENCHMARKS.keys()) {
  const folder = mkdtempSync(join(tmpdir(), "pixsl-bench-"));
  console.log(`\n${name}`);
  try {
    const benchmark = BENCHMARKS.get(name);
    if (benchmark === undefined) throw new Error(`the benchmarks are ${[...BENCHMARKS.keys()].join(", ")}`);
    await benchmark(folder);
  } catch (error) {
    console.error(`${name}: ${(error as Error).message}`);
    process.exitCode = 1;
  } finally {
    rmSync(folder, { recursive: true });
  }
}
