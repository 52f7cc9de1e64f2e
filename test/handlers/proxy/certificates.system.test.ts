import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:https";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { makeFolder } from "../../support/site.js";
import { serveXslt } from "../../support/xslt-site.js";
import { application } from "./support.js";

/** Writes NAME.pem and NAME.key, signed by `issuer` or else by itself. */
function certify(folder, name, altName, issuer) {
  const key = `-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout ${name}.key`;
  const signing = issuer ? ` -CA ${issuer}.pem -CAkey ${issuer}.key` : "";
  const line = `req -x509 ${key} -out ${name}.pem -subj /CN=${name} -addext subjectAltName=${altName}${signing}`;
  execFileSync("openssl", line.split(" "), { cwd: folder, stdio: "pipe" });
}

test("TrustCertificate trusts that certificate by any name, and what it has signed by the right name", async () => {
  const folder = makeFolder();
  certify(folder, "authority", "DNS:authority.test");
  certify(folder, "device", "DNS:router.test");
  certify(folder, "named", "IP:127.0.0.1", "authority");
  certify(folder, "misnamed", "DNS:router.test", "authority");
  for (const [shown, trusted, refusal] of [
    ["device", "device"],
    ["misnamed", "misnamed"],
    ["named", "authority"],
    ["device", undefined, /self-signed certificate.*TrustCertificate/],
    ["named", "device", /is not that of TrustCertificate/],
    ["misnamed", "authority", /is not that of TrustCertificate/],
  ]) {
    const [cert, key] = ["pem", "key"].map((ending) => readFileSync(join(folder, `${shown}.${ending}`)));
    const answer = application((_, response) => response.setHeader("Connection", "close").end("<d>secure</d>"));
    const server = createServer({ cert, key }, answer);
    let requests = 0;
    server.on("request", () => requests++);
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => server.close().closeAllConnections());
    const trust = trusted ? `TrustCertificate="${join(folder, trusted)}.pem"` : "";
    const site = await serveXslt(`Source Proxy Upstream="https://127.0.0.1:${server.address().port}" ${trust}`, {});
    for (let i = 0; i < 2; i++) {
      expect(await site.get("/doc"), `${shown} ${trusted}`).toMatchObject(
        refusal ? { status: 502 } : { text: "secure" },
      );
    }
    if (refusal) await site.logged(refusal);
    expect(requests === 0).toBe(refusal !== undefined);
  }
});
