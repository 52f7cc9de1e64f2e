// piscina tries `require` on its file first, and Node 20 and 22 abort the whole process if a thread is ended while
// it requires an ES module. So every thread starts here, in CommonJS, and imports the module that does the work.
import threads = require("node:worker_threads");

let loading: Promise<{ default(task: unknown): unknown }> | undefined;

async function work(task: unknown): Promise<unknown> {
  loading ??= import(threads.workerData.module);
  return (await loading).default(task);
}

export = work;
