import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import http from "node:http";
import https from "node:https";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { buffer } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { createServer } from "../../dist/index.js";

/** Writes `{ "a/b.xml": content }` into a folder. */
export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

/** A folder with these files, removed when the test ends. */
export function makeFolder(files = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "pixsl-")));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  writeFiles(folder, files);
  return folder;
}

export const object = (name, className, lines = "") =>
  `<Object>\nName ${name}\nClass ${className}\n${lines}\n</Object>\n`;

/** A config whose one FlexibleHandler has these lines, from line 4 on. `main` adds to the dispatcher, `more` to the file. */
export const configWith = (lines, { main = "", more = "" } = {}) =>
  object("Site", "FlexibleHandlerClass", lines) +
  object("Main", "HTTPDispatcherClass", `Handlers Site\n${main}`) +
  more;

/** One request with exactly this path and these headers. Nothing is normalised, followed or decompressed. */
export function send(url, path, { body, ...options } = {}) {
  return new Promise((resolve, reject) => {
    const request = (url.startsWith("https") ? https : http).request(url, { path, agent: false, ...options });
    request.on("error", reject).end(body);
    request.on("response", (response) => {
      const { statusCode: status, headers } = response;
      buffer(response).then((bytes) => resolve({ status, headers, bytes, text: bytes.toString() }), reject);
    });
  });
}

/**
 * Serves a new folder with these files until the test ends: by `options.config`, else by its site.pi3 or site.yaml,
 * else with the built-in config. `errors` fills with the lines of the error log.
 */
export async function startSite(files, { config, ...options } = {}) {
  const folder = makeFolder(files);
  const name = config ?? ["site.pi3", "site.yaml"].find((candidate) => candidate in files) ?? ".";
  const errors = [];
  const server = await createServer(join(folder, name), { onLog: (line) => errors.push(line), ...options });
  onTestFinished(() => server.close());
  const url = await server.listen({ port: 0 });
  return {
    folder,
    url,
    server,
    errors,
    get: (path, headers = {}) => send(url, path, { headers }),
    send: (path, request) => send(url, path, request),
    write: (changes) => writeFiles(folder, changes),
  };
}

/** The message with which a config is refused, with paths relative to its folder. */
export async function refusalOf(files, name = Object.keys(files)[0]) {
  const folder = makeFolder(files);
  const server = await createServer(join(folder, name), { onLog() {} }).catch((error) => error);
  if (server instanceof Error) return server.message.replaceAll(`${folder}/`, "");
  await server.close();
  throw new Error("the config was accepted");
}
