import { expect, test } from "vitest";
import { certify } from "../support/certificate.js";
import { MAIN } from "../support/command.js";
import { startProcess, until } from "../support/daemon.js";
import { configWith, makeFolder, send, writeFiles } from "../support/site.js";

test("TLS beside plain HTTP, with its shortcuts, a private key, and a new certificate at SIGHUP", async () => {
  const lines = 'Mapping PathMapper To=.\nHandle SendFile\nHandle SendPi3Expression Pi3Expression="$g $e $G $K"';
  const main = "Listen 0 http://127.0.0.1:0\nTLSCertificate cert.pem\nTLSKey key.pem";
  const folder = makeFolder({ "site.pi3": configWith(lines, { main }) });
  const ca = certify(folder, 2048);
  const daemon = await startProcess(MAIN, ["serve"], { cwd: folder });
  const [secure, plain] = daemon.output.stdout.match(/https?:\S+/g);

  expect((await send(secure, "/", { ca, ciphers: "TLS_AES_128_GCM_SHA256" })).text).toBe(
    "on TLS_AES_128_GCM_SHA256 128 2048",
  );
  const older = { ca, maxVersion: "TLSv1.2", ciphers: "ECDHE-RSA-CHACHA20-POLY1305" };
  expect((await send(secure, "/", older)).text).toBe("on ECDHE-RSA-CHACHA20-POLY1305 256 2048");
  expect((await send(plain, "/key.pem")).text).toBe("off   ");

  const renewed = certify(folder, 3072);
  daemon.child.kill("SIGHUP");
  await until(() => daemon.output.stdout.includes("Reloaded"));
  expect((await send(secure, "/", { ca: renewed })).text).toMatch(/ 3072$/);
});

test("several workers run Middleware over TLS, and take its new code at SIGHUP", async () => {
  const saying = (word) => `export default (ctx, next) => next(ctx.set("X-Said", "${word} " + ctx.protocol));`;
  const main = "Listen 0\nWorkers 2\nTLSCertificate cert.pem\nTLSKey key.pem\nMiddleware ./say.mjs";
  const config = configWith("Handle SendPi3Expression Pi3Expression=$P", { main });
  const folder = makeFolder({ "site.pi3": config, "say.mjs": saying("old") });
  const ca = certify(folder, 2048);
  const daemon = await startProcess(MAIN, ["serve"], { cwd: folder });
  async function askBothWorkers() {
    const byWorker = new Map();
    while (byWorker.size < 2) {
      const { text, headers } = await send(daemon.url, "/", { ca });
      byWorker.set(text, headers["x-said"]);
    }
    return [...byWorker.values()];
  }
  expect(await askBothWorkers()).toEqual(["old https", "old https"]);
  writeFiles(folder, { "say.mjs": saying("new") });
  daemon.child.kill("SIGHUP");
  await until(() => daemon.output.stdout.includes("Reloaded"));
  expect(await askBothWorkers()).toEqual(["new https", "new https"]);
});
