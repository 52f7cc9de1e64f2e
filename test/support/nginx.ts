import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync } from "node:fs";
import { expect, onTestFinished } from "vitest";
import { mockServer } from "./mock-server.js";
import { send } from "./site.js";

/** Runs nginx with its XSLT module in a site's folder until the test ends, and gives its URL. */
export async function startNginx(site, locations) {
  const placeholder = await mockServer(() => {});
  await placeholder.close();
  const module = String(execFileSync("dpkg", ["-L", "libnginx-mod-http-xslt-filter"])).match(/.*\.so$/m)[0];
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path temp;`);
  const server = `listen ${new URL(placeholder.url).host}; location = /ready { return 204; } ${locations.join("\n")}`;
  site.write({
    "nginx.conf": `load_module ${module}; daemon off; pid nginx.pid; error_log nginx.log; events {}
      http { access_log off; ${temporary.join(" ")} server { ${server} } }`,
  });
  chmodSync(site.folder, 0o755);
  const options = { cwd: site.folder, env: { PATH: `${process.env.PATH}:/usr/sbin` }, stdio: "inherit" };
  const nginx = spawn("nginx", ["-p", site.folder, "-e", "stderr", "-c", "nginx.conf"], options);
  onTestFinished(() => nginx.kill() && once(nginx, "exit"));
  await expect.poll(() => send(placeholder.url, "/ready").then(Boolean, () => false), { timeout: 10_000 }).toBe(true);
  return placeholder.url;
}
