import { jsonLine } from "../handlers/core/log-line.js";
import type { LogFormat } from "../handlers/core/site.js";
import { runDaemon } from "../server/cluster/daemon.js";
import { parseWorkers } from "../server/load/dispatcher-options.js";
import { streamLog } from "../server/logs.js";
import { type SiteFlags, siteReader } from "./site.js";

interface Flags extends SiteFlags {
  readonly port?: number;
  readonly host?: string;
  readonly workers?: string;
  readonly dev?: boolean;
  readonly logFormat?: LogFormat;
}

/** How long a timer that a plugin left running may keep the process alive after the server has closed. */
const EXIT_DELAY_MS = 1000;

export async function serve(given: string | undefined, flags: Flags): Promise<void> {
  const { port, host, dev, workers, logFormat } = flags;
  const output = streamLog(process.stdout);
  const say = (message: string) =>
    output.write(logFormat === "json" ? jsonLine({ time: new Date().toISOString(), level: "info", message }) : message);
  await runDaemon(siteReader(given, flags), {
    port,
    host,
    dev,
    logFormat,
    workers: workers === undefined ? undefined : parseWorkers(workers),
    onListening: (urls) => say(`Listening on ${urls.join(" and ")}`),
    onReloaded: () => say("Reloaded the config"),
  });
  setTimeout(() => process.exit(), EXIT_DELAY_MS).unref();
}
