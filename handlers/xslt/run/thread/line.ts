// How a job on a worker thread asks the event loop for something: it stands still until the answer comes. Starting
// again after each wait, as a job on the event loop does, would repeat the side effects of plugins' extensions.
import { MessageChannel, type MessagePort, receiveMessageOnPort } from "node:worker_threads";
import { PixslError } from "../../../../engine/errors.js";
import type { Download } from "../../../../engine/resources/network/downloads.js";
import { JobRefused } from "../job.js";
import { type PackedError, packError, unpackError } from "./errors.js";

/** How often a thread that waits looks whether anybody still wants its job. */
const POLL_MS = 50;

/** What the event loop does for a job on a thread. */
export interface Services {
  fetch(uri: string): Promise<Download>;
  mayGet(uris: readonly string[]): Promise<readonly boolean[]>;
  reserveMemory(bytes: number): Promise<void>;
  /** How many of the bytes that a thread has in its caches it may keep. */
  keepCached(cached: { readonly threadId: number; readonly bytes: number }): number;
}

/** The thread's end of the line. */
export interface LineEnd {
  readonly port: MessagePort;
  /** In shared memory: how many answers have been sent. */
  readonly answered: Int32Array;
}

interface Question {
  readonly id: number;
  readonly service: keyof Services;
  readonly argument: never;
}

interface Answer {
  readonly id: number;
  readonly value?: unknown;
  readonly failure?: PackedError;
}

/** Answers one job's questions, until `close`. */
export function openLine(services: Services): { end: LineEnd; close(): void } {
  const { port1: ownPort, port2: port } = new MessageChannel();
  const answered = new Int32Array(new SharedArrayBuffer(4));
  ownPort.on("message", async ({ id, service, argument }: Question) => {
    try {
      ownPort.postMessage({ id, value: await services[service](argument) } satisfies Answer);
    } catch (error) {
      const failure = packError(error instanceof JobRefused ? error.failure : (error as Error));
      ownPort.postMessage({ id, failure } satisfies Answer);
    }
    Atomics.add(answered, 0, 1);
    Atomics.notify(answered, 0);
  });
  return { end: { port, answered }, close: () => ownPort.close() };
}

export class Line {
  private lastId = 0;

  constructor(private readonly end: LineEnd) {}

  /** Blocks until the answer comes, or until `watchdog` throws. Only the engine's own errors are left for it to handle. */
  ask<Name extends keyof Services>(
    service: Name,
    argument: Parameters<Services[Name]>[0],
    watchdog?: () => void,
  ): Awaited<ReturnType<Services[Name]>> {
    const id = ++this.lastId;
    this.end.port.postMessage({ id, service, argument });
    const { value, failure } = this.answerTo(id, watchdog);
    if (failure === undefined) return value as Awaited<ReturnType<Services[Name]>>;
    const error = unpackError(failure);
    throw error instanceof PixslError ? error : new JobRefused(error);
  }

  /** It skips the late answers to questions that the watchdog cut short. */
  private answerTo(id: number, watchdog: (() => void) | undefined): Answer {
    const { port, answered } = this.end;
    for (;;) {
      const count = Atomics.load(answered, 0);
      const answer: Answer | undefined = receiveMessageOnPort(port)?.message;
      if (answer?.id === id) return answer;
      watchdog?.();
      if (answer === undefined) Atomics.wait(answered, 0, count, POLL_MS);
    }
  }
}
