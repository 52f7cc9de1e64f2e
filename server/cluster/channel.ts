import type { EventEmitter } from "node:events";
import { messageOf } from "../../config/errors.js";
import type { ConfigModel } from "../../config/model.js";
import type { MetricsSnapshot } from "../../handlers/core/metrics.js";
import type { LogFormat } from "../../handlers/core/site.js";
import type { ListenOptions } from "../listen/listeners.js";

export interface RunOptions extends ListenOptions {
  readonly dev?: boolean;
  readonly workers?: number;
  readonly logFormat?: LogFormat;
}

/** What the supervisor asks of a worker. */
export interface WorkerCalls {
  /** Returns the URLs that it listens on. */
  start(model: ConfigModel, options: RunOptions): Promise<string[]>;
  reload(model: ConfigModel): Promise<void>;
  /** Reopens the logs, and writes these lines to the error log. */
  report(lines: readonly string[]): Promise<void>;
  metrics(): Promise<MetricsSnapshot>;
}

/** What a worker asks of the supervisor. */
export interface SupervisorCalls {
  /** The worker can now hear messages. */
  hello(): Promise<void>;
  gatherMetrics(): Promise<MetricsSnapshot[]>;
}

type Message = { id: number; call: string; args: unknown[] } | { id: number; result?: unknown; error?: string };
type Calls<Peer> = { [Name in keyof Peer]: (...args: never[]) => Promise<unknown> };

interface Port extends EventEmitter {
  send(message: Message, callback: (error: Error | null) => void): unknown;
}

/** Calls in both directions between two processes. */
export class Channel<Remote extends Calls<Remote>> {
  private readonly waiting = new Map<number, { resolve(result: unknown): void; reject(error: Error): void }>();
  private lastId = 0;

  constructor(
    private readonly port: Port,
    /** The object whose methods the other process calls. */
    private readonly local: object,
  ) {
    port.on("message", (message: Message) => this.receive(message));
    port.on("disconnect", () => {
      for (const { reject } of this.waiting.values()) reject(new Error("a worker ended before it had answered"));
      this.waiting.clear();
    });
  }

  call<Name extends keyof Remote & string>(call: Name, ...args: Parameters<Remote[Name]>): ReturnType<Remote[Name]> {
    const id = ++this.lastId;
    return new Promise((resolve, reject) => {
      this.waiting.set(id, { resolve, reject });
      this.port.send({ id, call, args }, (error) => error && reject(error));
    }) as ReturnType<Remote[Name]>;
  }

  private async receive(message: Message): Promise<void> {
    const { id } = message;
    if ("call" in message) {
      const method: (...args: unknown[]) => Promise<unknown> = Reflect.get(this.local, message.call);
      const answer = await method.apply(this.local, message.args).then(
        (result) => ({ id, result }),
        (error) => ({ id, error: messageOf(error) }),
      );
      // Nobody is left to tell if the other process has gone.
      this.port.send(answer, () => {});
    } else {
      if (message.error === undefined) this.waiting.get(id)?.resolve(message.result);
      else this.waiting.get(id)?.reject(new Error(message.error));
      this.waiting.delete(id);
    }
  }
}
