import type { ChildProcess } from "node:child_process";

/** What node:cluster sends to a worker with a new connection, and what the worker answers. */
interface ClusterMessage {
  readonly act?: string;
  readonly seq?: number;
  readonly ack?: number;
}

/**
 * node:cluster holds each new connection open until the worker that it was offered to takes or declines it, and waits
 * for ever if that worker ends first. This declines for a worker that has ended, so that another one gets the
 * connection. Node has no public way to do so; should its messages change, this does nothing, and a test fails.
 */
export function declineConnectionsAtExit(worker: ChildProcess): void {
  const offered = new Set<number | undefined>();
  const { send } = worker;
  worker.send = (message: ClusterMessage, ...rest: unknown[]) => {
    if (message.act === "newconn") offered.add(message.seq);
    return Reflect.apply(send, worker, [message, ...rest]);
  };
  worker.on("internalMessage", ({ ack }: ClusterMessage) => offered.delete(ack));
  worker.once("close", () => {
    if (offered.size === 0) return;
    // Node holds this event back while a connection is on its way, and would go on offering the worker more.
    worker.emit("disconnect");
    for (const ack of [...offered]) worker.emit("internalMessage", { cmd: "NODE_CLUSTER", ack, accepted: false });
  });
}
