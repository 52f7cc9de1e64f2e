import { expect, test } from "vitest";
import { CHECKOUT } from "../support/command.js";
import { startDaemon, startProcess } from "../support/daemon.js";

test("the plugin adds a class, a function and an extension", async () => {
  const daemon = await startDaemon(["examples/plugin/site.pi3"], CHECKOUT);
  expect((await daemon.get("/?name=ada")).text).toMatch(/For ADA.*Words: 6/s);
  const answers = await Promise.all(Array.from({ length: 10 }, () => daemon.get("/")));
  expect(answers.filter(({ status }) => status === 429)).toMatchObject([{ headers: { "retry-after": "60" } }]);
});

test("the Koa app gives browsers pages and programs XML", async () => {
  const app = await startProcess(`${CHECKOUT}examples/koa/app.js`, [], { env: { ...process.env, PORT: "0" } });
  const browser = { "sec-fetch-dest": "document" };
  expect((await app.get("/", browser)).text).toContain('<a href="/planets/Mars">Mars</a>');
  expect((await app.get("/planets/Mars", browser)).text).toContain("Moons: 2");
  expect(await app.get("/planets/Mars")).toMatchObject({
    text: '<planet name="Mars" moons="2"/>',
    headers: { vary: expect.stringContaining("Sec-Fetch-Dest") },
  });
  expect((await app.get("/planets/Pluto", browser)).status).toBe(404);
  expect((await app.get("/help/", browser)).text).toContain("<h1>Help</h1>");
});
