import { watchFile } from "node:fs";
import { Faults, messageOf } from "../../config/errors.js";
import type { ConfigModel } from "../../config/model.js";
import { findRoot, readSettings } from "../load/settings.js";
import type { RunOptions } from "./channel.js";
import { ProcessServer } from "./process-server.js";
import { Supervisor } from "./supervisor.js";

export interface DaemonOptions extends RunOptions {
  readonly onListening: (urls: readonly string[]) => void;
  readonly onReloaded: () => void;
}

/** Serves until SIGTERM or SIGINT, and reloads at SIGHUP. `read` gives the config as it now stands. */
export async function runDaemon(read: () => Promise<ConfigModel>, options: DaemonOptions): Promise<void> {
  const model = await read();
  // Errors are left for the full load, which lists them all.
  const { Workers, ShutdownTimeout } = await readSettings(findRoot(model), model.folder, new Faults());
  // Under `--dev`, one process must see every file that the pages use.
  const workers = options.dev ? 1 : (options.workers ?? Workers);
  const server = workers === 1 ? new ProcessServer() : new Supervisor(workers, ShutdownTimeout);
  const { port, host, dev, logFormat } = options;
  const started = server.start(model, { port, host, dev, workers, logFormat });

  async function reload(): Promise<void> {
    try {
      await server.reload(await read());
      options.onReloaded();
    } catch (error) {
      await server.report([
        ...messageOf(error).split("\n"),
        "the config was not reloaded; the old one is still serving",
      ]);
    }
  }
  let turn: Promise<unknown> = started.catch(() => {});
  const reloadInTurn = () => {
    turn = turn.then(reload);
  };
  process.on("SIGHUP", reloadInTurn);
  if (options.dev) for (const file of model.files) watchFile(file, { persistent: false, interval: 300 }, reloadInTurn);
  const stopped = new Promise((resolve) => process.on("SIGTERM", resolve).once("SIGINT", resolve));

  options.onListening(await started);
  await stopped;
  await server.close();
}
