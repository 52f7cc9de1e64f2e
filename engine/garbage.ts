import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

type Collector = (options?: { type: "minor" }) => void;

let collector: Collector | undefined;

/** Runs V8's garbage collector on this thread. Collecting only the young objects takes about a millisecond. */
export function collectGarbage(scope: "all" | "young"): void {
  if (collector === undefined) {
    setFlagsFromString("--expose-gc");
    collector = runInNewContext("gc") as Collector;
  }
  if (scope === "young") collector({ type: "minor" });
  else collector();
}
