import { runDaemon } from "../server/cluster/daemon.js";
import { readConfig, upstreamConfig } from "../server/load/config-source.js";
import { parseWorkers } from "../server/load/dispatcher-options.js";
import { streamLog } from "../server/logs.js";
import { chooseSite } from "./site-argument.js";

interface Flags {
  readonly port?: number;
  readonly host?: string;
  readonly workers?: string;
  readonly dev?: boolean;
  readonly upstream?: string;
}

export async function serve(given: string | undefined, { upstream, workers, ...flags }: Flags): Promise<void> {
  if (upstream !== undefined && given !== undefined) throw new Error("serve takes a site or --upstream, not both");
  const site = upstream ?? chooseSite(given);
  const output = streamLog(process.stdout);
  await runDaemon(() => (upstream === undefined ? readConfig(site) : upstreamConfig(upstream)), {
    ...flags,
    workers: workers === undefined ? undefined : parseWorkers(workers),
    onListening: (urls) => output.write(`Listening on ${urls.join(" and ")}`),
    onReloaded: () => output.write("Reloaded the config"),
  });
  // All is cleaned up; a timer that a plugin left running must not keep the process alive.
  setTimeout(() => process.exit(), 1000).unref();
}
