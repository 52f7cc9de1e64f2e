// SQLite runs in child processes. libsql cannot be interrupted, and aborts its whole process on some errors; in a
// child, a slow statement can be killed, and a crash costs one request. A transaction has a process to itself, but
// most are short, so one process usually serves them all in turn.
import { type ChildProcess, fork } from "node:child_process";
import { fileURLToPath } from "node:url";
import { type Batch, DatabaseError, IDLE_MS, type Reply, type Request } from "../protocol.js";

/** A transaction waits this long for a busy process before another is started. */
const WAIT_BEFORE_START_MS = 15;

export class SqliteProcess {
  /** The reply that says why the process has ended, once it has. */
  private ending: Reply | undefined = undefined;
  private onReply: ((reply: Reply) => void) | undefined = undefined;
  private readonly child: ChildProcess;

  /** `onReady` is also called if the process fails to start. Its first call then gives the reason. */
  constructor(onReady: () => void) {
    this.onReply = onReady;
    this.child = fork(fileURLToPath(new URL("./child.js", import.meta.url)), {
      execArgv: ["--max-semi-space-size=1"],
      serialization: "advanced",
      stdio: ["ignore", "ignore", "inherit", "ipc"],
    });
    this.child.on("message", (reply: Reply) => this.deliver(reply));
    this.child.on("exit", (code, signal) => this.noteEnd(signal ?? `exit code ${code}`));
    this.child.on("error", (error) => this.noteEnd(error.message));
  }

  get isAlive(): boolean {
    return this.ending === undefined;
  }

  get isBusy(): boolean {
    return this.onReply !== undefined;
  }

  async call(request: Request): Promise<Batch> {
    const reply =
      this.ending ??
      (await new Promise<Reply>((resolve) => {
        this.onReply = resolve;
        this.child.send(request);
      }));
    if ("failure" in reply) throw new DatabaseError(reply.failure, reply.message);
    return reply;
  }

  /** SQLite undoes the open transaction when the file is next used. */
  kill(): void {
    this.child.kill("SIGKILL");
  }

  retire(): void {
    if (this.child.connected) this.child.disconnect();
  }

  private deliver(reply: Reply): void {
    const { onReply } = this;
    this.onReply = undefined;
    onReply?.(reply);
  }

  private noteEnd(cause: string): void {
    this.ending = { failure: "other", message: `the process that runs SQLite has ended (${cause})` };
    this.deliver(this.ending);
  }
}

/** Each with the timer that retires it. The last is taken first, so that spare ones stay idle and are retired. */
const idle = new Map<SqliteProcess, NodeJS.Timeout>();
const waiting = new Set<(free: SqliteProcess) => void>();
let isStarting = false;
let isStopping = false;

function removeFromIdle(sqlite: SqliteProcess): SqliteProcess {
  clearTimeout(idle.get(sqlite));
  idle.delete(sqlite);
  return sqlite;
}

function startProcess(): void {
  if (isStarting) return;
  const started = new SqliteProcess(() => {
    isStarting = false;
    returnProcess(started);
  });
  isStarting = true;
}

/** A process that is the caller's alone, until it is killed or given to `returnProcess`. */
export async function borrowProcess(): Promise<SqliteProcess> {
  const free = [...idle.keys()].findLast(({ isAlive }) => isAlive);
  if (free !== undefined) return removeFromIdle(free);
  const starter = setInterval(startProcess, WAIT_BEFORE_START_MS);
  return new Promise<SqliteProcess>((resolve) => waiting.add(resolve)).finally(() => clearInterval(starter));
}

export function returnProcess(sqlite: SqliteProcess): void {
  const [next] = waiting;
  const retire = () => removeFromIdle(sqlite).retire();
  if (waiting.delete(next)) next(sqlite);
  else if (isStopping) retire();
  else idle.set(sqlite, setTimeout(retire, IDLE_MS));
}

/** Ends the processes that are idle, and each of the others as it becomes so. */
export function retireProcesses(): void {
  isStopping = true;
  for (const sqlite of idle.keys()) removeFromIdle(sqlite).retire();
}
