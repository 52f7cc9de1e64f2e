import { expect, test } from "vitest";
import { CHECKOUT } from "../support/command.js";
import { startProcess } from "../support/daemon.js";

test("the gateway shows its form, the service's prices, and the service's fault", async () => {
  const site = await startProcess(`${CHECKOUT}examples/gateway/start.js`, [], { env: { ...process.env, PORT: "0" } });
  expect(await site.get("/")).toMatchObject({ status: 200, text: expect.stringContaining("Show prices") });
  expect((await site.get("/?zone=europe&kg=2,5")).text).toMatch(/"europe" selected.*Standard.*€14\.08.*4 working/s);
  expect(await site.get("/?zone=home&kg=<31>")).toMatchObject({ status: 422, text: expect.stringContaining("30 kg") });
  expect((await site.get("/gateway.css")).status).toBe(200);
  expect(site.output.stderr).toBe("");
});
