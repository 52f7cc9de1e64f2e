import { existsSync } from "node:fs";
import Database from "libsql";
import { describe, expect, test } from "vitest";
import { printing, workspace } from "../../support/extensions.js";
import { thrownBy } from "../../support/faults.js";
import { insert, testSql, using } from "./sql-cases.js";

const SETUP = "CREATE TABLE IF NOT EXISTS t (id INTEGER PRIMARY KEY, v UNIQUE)";

function database() {
  const space = workspace();
  const file = space.path("data/main.db");
  return { file, ...using({ file, setup: SETUP }, space) };
}

testSql(database);

describe("SQLite", () => {
  test.each([
    ["SELECT 0.1 + 0.2, x'00ff'", "[col=0.3][col=00FF]"],
    ["SELECT CAST(x'61ff0062' AS TEXT)", "[col=a\uFFFD\uFFFDb]"],
  ])("%s", (sql, expected) => {
    expect(database().statement(sql)).toBe(expected);
  });

  test("parameters keep their types, and stay until they are cleared", () => {
    const ask = (types = "") => printing(`sql:pquery($db, 'SELECT quote(?), quote(?), quote(?)', '${types}')//col`);
    const body = `<xsl:value-of select="concat(sql:addParameter($db, 7), sql:addParameter($db, '7'), sql:add-parameter($db, 0 div 0))"/>
      ${ask()}${ask("string, int")}
      <xsl:value-of select="concat(sql:clearParameters($db), sql:addParameterFromElement($db, p), sql:addParameterWithType($db, 'true', 'boolean'))"/>
      ${ask()}<xsl:value-of select="sql:close($db)"/>`;
    expect(database().run(body, { source: '<r><p><a type="double">1.5</a><a>x</a></p></r>' })).toBe(
      "[col=7][col='7'][col=NULL][col='7'][col=7][col=NULL][col=1.5][col='x'][col=1]",
    );
  });

  test("binds a lone NULL, and a mark with a name", () => {
    expect(database().run(printing("sql:query($db, 'SELECT typeof(:v)', 0 div 0)//col"))).toBe("[col=null]");
  });

  /** Another connection that has made the table, and holds the lock. */
  function withWriter() {
    const file = workspace().path("main.db");
    const other = new Database(file);
    other.exec(`PRAGMA journal_mode = WAL; ${SETUP}; BEGIN IMMEDIATE; INSERT INTO t (v) VALUES ('other')`);
    let waits = 0;
    return { file, commitSoon: () => ++waits === 5 && other.exec("COMMIT") };
  }

  test("a reader passes a writer even before Setup has run, and another writer waits", () => {
    const { file, commitSoon } = withWriter();
    const { statement, values } = using({ file, setup: `${SETUP}; INSERT OR IGNORE INTO t (v) VALUES ('seed')` });
    expect(statement("SELECT count(*) FROM t", { readOnly: "GET" })).toBe("[col=0]");
    statement("INSERT INTO t (v) VALUES ('mine')", { watchdog: commitSoon });
    expect(values()).toBe("[col=other][col=seed][col=mine]");
  });

  test("a reader waits for Setup if it needs a table that Setup makes", () => {
    const { file, commitSoon } = withWriter();
    const { statement } = using({ file, setup: "CREATE TABLE IF NOT EXISTS later (a)" });
    expect(statement("SELECT count(*) FROM later", { readOnly: "GET", watchdog: commitSoon })).toBe("[col=0]");
  });

  test("its process may crash, at the cost of one run", () => {
    const { run, statement, values } = database();
    // libsql aborts on text that is not UTF-8, which only the rows of a query are guarded against.
    expect(() => statement("INSERT INTO t (v) VALUES (1) RETURNING CAST(x'ff' AS TEXT)")).toThrow("has ended");
    run(insert(2));
    expect(values()).toBe("[col=2]");
  });

  test.each([
    ["ATTACH 'OUTSIDE' AS o", "cannot start with ATTACH"],
    ["/**/ vacuum INTO 'OUTSIDE'", "cannot start with vacuum"],
    ["PRAGMA query_only = OFF", "cannot start with PRAGMA"],
    ["SELECT 1; ATTACH 'OUTSIDE' AS o", "more than one statement"],
    [`SELECT "writefile"('OUTSIDE', 'x')`, "cannot name writefile"],
    ["SELECT * FROM nope", 'database "main": no such table: nope'],
  ])("refuses %s", (sql, message) => {
    const { statement, path } = database();
    const error = thrownBy(() => statement(sql.replace("OUTSIDE", path("outside"))));
    expect(error).toMatchObject({ line: 2, reason: expect.stringContaining(message) });
    expect(existsSync(path("outside"))).toBe(false);
  });
});

test.each([
  ["sql:new('data/main.db')", 'no database is named "data/main.db"; there is "main"'],
  ["sql:new('__proto__')", "no database is named"],
  ["sql:new('org.sqlite.JDBC', 'jdbc:sqlite:x')", "only the name of a configured database"],
  ["sql:query('main', 'SELECT 1')", "expected a connection from sql:new(), not a string"],
  ["sql:addParameterWithType($db, '1x', 'int')", 'the parameter "1x" is not an integer'],
])("%s is refused", (expression, message) => {
  expect(() => database().run(printing(expression))).toThrow(message);
});
