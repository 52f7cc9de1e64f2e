import { once } from "node:events";
import { createServer } from "node:net";
import { describe, expect, onTestFinished, test } from "vitest";
import { ask, usePostgres } from "../../support/postgres.js";
import { FORM, says, serveWith } from "../../support/xslt-site.js";
import { testSql, using } from "./sql-cases.js";

const SETUP = "CREATE TABLE IF NOT EXISTS t (id SERIAL PRIMARY KEY, v TEXT UNIQUE)";
const postgres = usePostgres();
let shared = "";

/** Making a database takes longer than most tests, so they share one, and each starts with new tables. */
async function database() {
  shared ||= await postgres.newDatabase();
  await ask(shared, `DROP TABLE IF EXISTS t, u; ${SETUP}`);
  return using({ url: shared });
}

testSql(database);

test.each([
  ["SELECT '\\x00ff'::bytea, 1.50::numeric, DATE '2001-02-03'", "[col=00FF][col=1.50][col=2001-02-03]"],
  [`SELECT $$?;$$, $a$ $$? $a$, E'\\'?', '\\' /* /* ? */ ? */`, "[col=?;][col= $$? ][col='?][col=\\]"],
  [`SELECT '{"a": 1}'::jsonb ?? 'a'`, "[col=1]"],
])("%s", async (sql, expected) => {
  expect((await database()).statement(sql)).toBe(expected);
});

test("last-insert-id is 0 where no sequence was used, whatever an earlier request did", async () => {
  const { run } = await database();
  const idAfter = (sql) => run(`<xsl:value-of select="sql:query($db, '${sql}')/*/@last-insert-id"/>`);
  expect([idAfter("INSERT INTO t (v) VALUES (1)"), idAfter("INSERT INTO t VALUES (9, 2)")]).toEqual(["1", "0"]);
});

describe("in a server", () => {
  async function siteOn(url, lines = "") {
    const site = await serveWith(
      says("{sql:query(sql:new('main'), concat($q, form/field))}", "q"),
      `Database main URL="${url}" Setup=schema.sql\nQueryVariables q\nStylesheet plain.xsl Header=Plain\n${lines}`,
      { "schema.sql": SETUP, "plain.xsl": says("{string-length(secrets:hash-password('a')) > 0}") },
    );
    return {
      ...site,
      read: (sql) => site.get(`/doc.xml?q=${encodeURIComponent(sql)}`),
      write: (sql) => site.post("/doc.xml", `q=${encodeURIComponent(sql)}`, FORM),
    };
  }
  const statusesOf = async (answers) => (await Promise.all(answers)).map(({ status }) => status);
  const connections = (url, test = "TRUE") =>
    ask(
      url,
      `SELECT 1 FROM pg_stat_activity WHERE application_name = 'pixsl' AND datname = current_database() AND ${test}`,
    );

  test("Setup is safe when several pools start together", async () => {
    const url = await postgres.newDatabase();
    const sites = await Promise.all([1, 2, 3].map((replica) => siteOn(`${url}?replica=${replica}`)));
    expect(await statusesOf(sites.map(({ read }) => read("SELECT count(*) FROM t")))).toEqual([200, 200, 200]);
  });

  test("Timeout cancels a statement, a GET cannot write, and connections are shared", async () => {
    const url = await postgres.newDatabase();
    const { read, write } = await siteOn(url, "Timeout 3");
    await read("SELECT 1");
    expect((await write("INSERT INTO t (v) SELECT pg_sleep(600)")).status).toBe(503);
    await expect.poll(() => connections(url, "state <> 'idle'")).toEqual([]);
    expect((await read("DELETE FROM t")).status).toBe(403);
    for (let i = 0; i < 20; i++) await write(`INSERT INTO t (v) VALUES (${i})`);
    expect((await read("SELECT count(*) FROM t")).text).toBe("20");
    expect((await connections(url)).length).toBeLessThanOrEqual(3);
  });

  test("while it is down its pages get 503 and others are served, and it recovers unaided", async () => {
    const url = await postgres.newDatabase();
    const site = await siteOn(url);
    expect((await site.write("INSERT INTO t (v) VALUES (1)")).status).toBe(200);
    await postgres.stop();
    const [down, plain] = [await site.read("SELECT v FROM t"), await site.text("/doc.xml", { Plain: "1" })];
    await postgres.start();
    expect([down.status, down.headers["retry-after"], plain]).toEqual([503, "5", "true"]);
    expect((await site.read("SELECT v FROM t")).text).toBe("1");
    expect(await site.logged(/PostgreSQL is not available/)).not.toContain(new URL(url).password);
  });

  test("a wrong password gives 503, and is not logged", async () => {
    const site = await siteOn((await postgres.newDatabase()).replace("open-sesame", "not-this-one"));
    expect((await site.read("SELECT 1")).status).toBe(503);
    expect(await site.logged(/password authentication failed/)).not.toContain("not-this-one");
  });

  test("while it hangs, one request tries it and the others fail at once", async () => {
    const sockets = [];
    const silent = createServer((socket) => sockets.push(socket.resume())).listen(0, "127.0.0.1");
    onTestFinished(() => void silent.close());
    await once(silent, "listening");
    const { read } = await siteOn(`postgres://a@127.0.0.1:${silent.address().port}/a`);
    expect((await read("SELECT 1")).status).toBe(503);
    const trying = read("SELECT 2");
    await expect.poll(() => sockets.length).toBe(2);
    expect((await read("SELECT 3")).status).toBe(503);
    expect([sockets.length, sockets[1].destroyed]).toEqual([2, false]);
    sockets[1].destroy();
    expect((await trying).status).toBe(503);
  });
});
