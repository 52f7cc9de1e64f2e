import { runDaemon } from "../server/cluster/daemon.js";
import { parseWorkers } from "../server/load/dispatcher-options.js";
import { streamLog } from "../server/logs.js";
import { type SiteFlags, siteReader } from "./site.js";

interface Flags extends SiteFlags {
  readonly port?: number;
  readonly host?: string;
  readonly workers?: string;
  readonly dev?: boolean;
}

/** How long a timer that a plugin left running may keep the process alive after the server has closed. */
const EXIT_DELAY_MS = 1000;

export async function serve(given: string | undefined, flags: Flags): Promise<void> {
  const { port, host, dev, workers } = flags;
  const output = streamLog(process.stdout);
  await runDaemon(siteReader(given, flags), {
    port,
    host,
    dev,
    workers: workers === undefined ? undefined : parseWorkers(workers),
    onListening: (urls) => output.write(`Listening on ${urls.join(" and ")}`),
    onReloaded: () => output.write("Reloaded the config"),
  });
  setTimeout(() => process.exit(), EXIT_DELAY_MS).unref();
}
