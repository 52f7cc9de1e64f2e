import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";

/** Writes cert.pem and key.pem for 127.0.0.1, and gives the certificate. */
export function certify(folder, bits) {
  const subject = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"];
  execFileSync(
    "openssl",
    ["req", "-x509", "-newkey", `rsa:${bits}`, "-nodes", "-keyout", "key.pem", "-out", "cert.pem", ...subject],
    { cwd: folder, stdio: "pipe" },
  );
  return readFileSync(join(folder, "cert.pem"));
}
