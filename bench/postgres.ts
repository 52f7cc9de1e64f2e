// A PostgreSQL of its own on loopback, for a benchmark or a test.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";

const DEBIAN_FOLDER = "/usr/lib/postgresql";
const PASSWORD = "open-sesame-4711";

/** Debian keeps the server's programs off the PATH. */
function programPath(name: string): string {
  const versions = existsSync(DEBIAN_FOLDER) ? readdirSync(DEBIAN_FOLDER) : [];
  return versions.map((version) => join(DEBIAN_FOLDER, version, "bin", name)).findLast(existsSync) ?? name;
}

/** PostgreSQL refuses to run as root. */
function accountOf(): { uid: number; gid: number } | undefined {
  if (process.getuid?.() !== 0) return undefined;
  const [uid, gid] = ["-u", "-g"].map((flag) => Number(execFileSync("id", [flag, "nobody"])));
  return { uid, gid };
}

export async function freePort(): Promise<number> {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}

export interface Postgres {
  /** The address of the database `postgres`, with a password. */
  readonly url: string;
  /** Stops the server as a crash would. */
  stop(): Promise<void>;
  start(): Promise<void>;
  /** Stops the server and deletes its files. */
  remove(): Promise<void>;
}

export async function startPostgres(): Promise<Postgres> {
  const cwd = mkdtempSync(join(tmpdir(), "pixsl-postgres-"));
  const account = accountOf();
  if (account) chownSync(cwd, account.uid, account.gid);
  writeFileSync(join(cwd, "password"), PASSWORD);
  const options = { cwd, ...account };
  const settings = ["--auth=scram-sha-256", "--pwfile=password", "--encoding=UTF8", "--no-locale", "--no-sync"];
  execFileSync(programPath("initdb"), ["--pgdata=data", "--username=pixsl", ...settings], options);
  const port = await freePort();
  let stop = async () => {};

  async function start(): Promise<void> {
    const args = ["-D", "data", "-h", "127.0.0.1", "-p", String(port), "-k", ""];
    const server = spawn(programPath("postgres"), args, { ...options, stdio: ["ignore", "ignore", "pipe"] });
    const closed = once(server, "close");
    stop = async () => {
      server.kill("SIGQUIT");
      await closed;
    };
    let log = "";
    await new Promise<void>((resolve, reject) => {
      closed.then(() => reject(new Error(`PostgreSQL did not start: ${log}`)));
      server.stderr.on("data", (chunk) => {
        log = log.slice(-1000) + chunk;
        if (log.includes("ready to accept connections")) resolve();
      });
    });
  }

  await start();
  return {
    url: `postgres://pixsl:${PASSWORD}@127.0.0.1:${port}/postgres`,
    start,
    stop: () => stop(),
    remove: () => stop().finally(() => rmSync(cwd, { recursive: true })),
  };
}
