import { expect, test } from "vitest";
import { FORM, linked, says, serveXslt } from "../../support/xslt-site.js";

const query = (sql) => `sql:query(sql:new('main'), '${sql}')`;
const ADD = query("INSERT INTO t VALUES (1)");
const COUNT = query("SELECT count(*) FROM t");
const PLUGIN = `let calls = 0;
  export const extensions = [{ namespace: "urn:test", functions: { count: { args: [], returns: "number", call: () => ++calls } } }];`;

async function siteWith(pages, lines = "") {
  const files = Object.entries(pages).flatMap(([name, text]) => [
    [`public/${name}.xml`, linked(`${name}.xsl`)],
    [`public/${name}.xsl`, says(text)],
  ]);
  const site = await serveXslt(
    `Database main File=main.db Setup=schema.sql\nThreads 1\n${lines}`,
    { ...Object.fromEntries(files), "schema.sql": "CREATE TABLE IF NOT EXISTS t (a)", "plugin.mjs": PLUGIN },
    { objects: "<Library>\nName Test\nPath ./plugin.mjs\n</Library>" },
  );
  return (name) => site.post(`/${name}.xml`, "", FORM);
}

test("a flood of logins holds up no page that needs a thread and the database's lock", async () => {
  const post = await siteWith({ login: `{${COUNT}}{secrets:verify-password('a', '')}`, add: `{${ADD}}added` });
  await Promise.all([post("add"), post("login")]);
  let answered = 0;
  const logins = Array.from({ length: 16 }, () => post("login").finally(() => answered++));
  await Promise.race(logins);
  expect((await post("add")).text).toBe("added");
  expect(answered).toBeLessThan(10);
  expect(new Set((await Promise.all(logins)).map(({ status }) => status))).toEqual(new Set([200]));
});

test("logins past MaxQueue get 503", async () => {
  const post = await siteWith({ login: "{secrets:verify-password('a', '')}" }, "MaxQueue 2");
  const answers = [];
  const loginsSoFar = () => {
    post("login").then(
      ({ status, text }) => answers.push(`${status} ${text}`),
      () => {},
    );
    return answers;
  };
  await expect
    .poll(loginsSoFar, { interval: 10, timeout: 30_000 })
    .toContainEqual(expect.stringMatching(/^503 .*more passwords/s));
});

test("writes and a plugin's side effects happen once, however many hashes a page needs", async () => {
  const post = await siteWith({
    twice: `{${ADD}}{secrets:verify-password('a', secrets:hash-password('a'))} {${COUNT}}`,
    random: `{${ADD}}{string-length(secrets:hash-password(secrets:token())) > 0} {${COUNT}}`,
    plugin: "{test:count()} {secrets:verify-password('a', '')} {test:count()}",
  });
  const texts = [];
  for (const name of ["twice", "random", "plugin"]) texts.push((await post(name)).text);
  expect(texts).toEqual(["true 1", "true 2", "1 false 2"]);
});
