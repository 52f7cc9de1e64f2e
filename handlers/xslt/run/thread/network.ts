// How a job on a worker thread downloads: it stands still while the event loop fetches for it. Starting again after
// each download, as a job on the event loop does, would repeat the side effects of plugins' extensions.
import { MessageChannel, type MessagePort, receiveMessageOnPort } from "node:worker_threads";
import type { Download, Network } from "../../../../engine/resources/network/downloads.js";
import { MAX_DOWNLOADS, tooManyDownloads, whenDownloaded } from "../../../../engine/resources/network/settle.js";
import type { AccessPolicy } from "../../../../engine/resources/policy.js";
import { type PackedError, packError, unpackError } from "./errors.js";

/** How often a thread that waits looks whether anybody still wants its job. */
const POLL_MS = 50;

/** The thread's end of the way to the event loop. */
export interface NetworkLine {
  readonly port: MessagePort;
  /** In shared memory: how many answers have been sent. */
  readonly answers: Int32Array;
}

type Answer = { readonly download: Download } | { readonly failure: PackedError };

/** Answers one job's requests, until `close`. */
export function openNetworkLine(network: Network, policy: AccessPolicy): { line: NetworkLine; close(): void } {
  const { port1: ours, port2: port } = new MessageChannel();
  const answers = new Int32Array(new SharedArrayBuffer(4));
  ours.on("message", async (uri: string) => {
    const answer: Answer = await whenDownloaded(() => network.get(uri, policy)).then(
      (download) => ({ download }),
      (error) => ({ failure: packError(error) }),
    );
    ours.postMessage(answer);
    Atomics.add(answers, 0, 1);
    Atomics.notify(answers, 0);
  });
  return { line: { port, answers }, close: () => ours.close() };
}

export class ThreadNetwork implements Network {
  private readonly known = new Map<string, Answer>();

  constructor(
    private readonly line: NetworkLine,
    private readonly watchdog: () => void,
  ) {}

  get(uri: string): Download {
    const answer = this.known.get(uri) ?? this.ask(uri);
    this.known.set(uri, answer);
    if ("failure" in answer) throw unpackError(answer.failure);
    return answer.download;
  }

  private ask(uri: string): Answer {
    const { port, answers } = this.line;
    const answered = this.known.size;
    if (answered === MAX_DOWNLOADS) throw tooManyDownloads(uri);
    port.postMessage(uri);
    while (Atomics.load(answers, 0) === answered) {
      this.watchdog();
      Atomics.wait(answers, 0, answered, POLL_MS);
    }
    return receiveMessageOnPort(port)?.message;
  }
}
