import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync } from "node:fs";
import { createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { until } from "../support/daemon.js";
import { configWith, makeFolder, send, startSite } from "../support/site.js";

const style = (name) => `<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="text"/><xsl:param name="address"/>
  <xsl:template match="/">${name} <xsl:value-of select="concat($address, generate-id(*), .)"/></xsl:template></xsl:stylesheet>`;

const LINES = `Init Action Pi3Expression="&dbreplace(response,rfc822,Cache-Control,max-age=60)"
  Mapping PathMapper To=public
  Handle XSLT Condition="&cmp($U,/me.xml)" DefaultStylesheet=page.xsl Variable="address=$A"
  Handle XSLT Condition="&regexp(*.xml,$U)" DefaultStylesheet=page.xsl Stylesheet="text.xsl Header=User-Agent Match=Lynx*" Stylesheet="wap.xsl Accept=text/vnd.wap.wml"
  Handle SendFile`;

const startInstance = () =>
  startSite({
    "site.pi3": configWith(LINES, { main: "Compress Yes\nTrustProxy loopback" }),
    ...Object.fromEntries(["page", "text", "wap"].map((name) => [`${name}.xsl`, style(name)])),
    ...{ "public/a.xml": `<a>${"long ".repeat(500)}</a>`, "public/me.xml": "<a/>", "public/a.css": "css" },
  });

async function startNginx(instances) {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path ${kind};`);
  const folder = makeFolder({
    "nginx.conf": `daemon off; pid nginx.pid; events {}
      http { access_log off; ${temporary.join(" ")}
        proxy_cache_path cache keys_zone=pages:1m;
        upstream pixsl { ${instances.map(({ url }) => `server ${new URL(url).host};`).join(" ")} }
        server { listen 127.0.0.1:${port};
          location / { proxy_pass http://pixsl; proxy_http_version 1.1; proxy_cache pages; proxy_cache_revalidate on;
            proxy_set_header X-Forwarded-For $proxy_add_x_forwarded_for;
            add_header X-Cache $upstream_cache_status; add_header X-Instance $upstream_addr; } } }`,
  });
  chmodSync(folder, 0o755);
  const nginx = spawn("nginx", ["-p", folder, "-e", "stderr", "-c", "nginx.conf"], { stdio: "ignore" });
  onTestFinished(async () => void (nginx.kill() && (await once(nginx, "exit"))));
  const ask = (path, headers) => send(`http://127.0.0.1:${port}`, path, { headers });
  await until(() => ask("/a.css").catch(() => false));
  return ask;
}

test("two instances behind nginx's cache give equal ETags, and each browser its own page", async () => {
  const instances = [await startInstance(), await startInstance()];
  for (const [path, headers] of [["/a.xml"], ["/a.xml", { "accept-encoding": "br" }], ["/a.css"]]) {
    const [first, second] = await Promise.all(
      instances.map(async ({ get }) => (await get(path, headers)).headers.etag),
    );
    expect(first).toMatch(/^".+"$/);
    expect(second).toBe(first);
  }

  const ask = await startNginx(instances);
  const browsers = {
    page: { "user-agent": "Mozilla/5.0" },
    text: { "user-agent": "Lynx/2.9" },
    wap: { "user-agent": "Mozilla/5.0", accept: "text/vnd.wap.wml" },
  };
  const used = new Set();
  for (const state of ["MISS", "HIT"]) {
    for (const [name, headers] of Object.entries(browsers)) {
      const answer = await ask("/a.xml", headers);
      expect([answer.text.split(" ")[0], answer.headers["x-cache"]]).toEqual([name, state]);
      if (state === "MISS") used.add(answer.headers["x-instance"]);
    }
  }
  expect(used.size).toBe(2);
  for (const address of ["203.0.113.1", "203.0.113.2"]) {
    expect((await ask("/me.xml", { "x-forwarded-for": address })).text).toContain(address);
  }
});
