// The entry point of a worker process.
import cluster from "node:cluster";
import { Channel, type SupervisorCalls } from "./channel.js";
import { ProcessServer } from "./process-server.js";

if (!cluster.worker) throw new Error("this module runs only as a worker of `pixsl serve`");

const server = new ProcessServer(() => channel.call("gatherMetrics"));
const channel: Channel<SupervisorCalls> = new Channel(cluster.worker, server);

// A terminal sends these to every process of the group, and they are the supervisor's to act on.
for (const signal of ["SIGHUP", "SIGINT"]) process.on(signal, () => {});

// So does systemd with SIGTERM, which then comes a second time from the supervisor.
new Promise((resolve) => process.on("SIGTERM", resolve)).then(() => server.close()).then(() => process.exit(0));

await channel.call("hello");
