// The entry point of a worker process.
import cluster from "node:cluster";
import { Channel, type SupervisorCalls } from "./channel.js";
import { Runner } from "./process-server.js";

if (!cluster.worker) throw new Error("this module runs only as a worker of `pixsl serve`");

const runner = new Runner(() => channel.call("gatherMetrics"));
const channel: Channel<SupervisorCalls> = new Channel(cluster.worker, runner);

// A terminal sends these to every process of the group, and they are the supervisor's to act on.
for (const signal of ["SIGHUP", "SIGINT"]) process.on(signal, () => {});

// So does systemd with SIGTERM, which then comes a second time from the supervisor.
new Promise((resolve) => process.on("SIGTERM", resolve)).then(() => runner.close()).then(() => process.exit(0));

await channel.call("hello");
