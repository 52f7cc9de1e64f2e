import { expect, test } from "vitest";
import { certify } from "../support/certificate.js";
import { MAIN } from "../support/command.js";
import { startProcess, until } from "../support/daemon.js";
import { configWith, makeFolder, send } from "../support/site.js";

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
