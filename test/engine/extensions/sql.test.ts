import { existsSync } from "node:fs";
import fc from "fast-check";
import Database from "libsql";
import { describe, expect, test } from "vitest";
import { Interruption, LimitError } from "../../../dist/engine/errors.js";
import { isRefusedWrite, withEffects } from "../../../dist/engine/extensions/effects/effects.js";
import { prepare, printing, workspace } from "../../support/extensions.js";
import { thrownBy } from "../../support/faults.js";

const SETUP = "CREATE TABLE IF NOT EXISTS t (id INTEGER PRIMARY KEY, v UNIQUE)";
const DECLARATIONS = `<xsl:output omit-xml-declaration="yes" indent="no"/><xsl:variable name="db" select="sql:new('main')"/>`;
const insert = (value) =>
  `<xsl:variable name="unused" select="sql:query($db, 'INSERT INTO t (v) VALUES (?)', ${value})"/>`;

function database() {
  const space = workspace();
  const file = space.path("data/main.db");
  const databases = new Map([["main", { file, setup: SETUP }]]);
  const compile = (body, declarations = DECLARATIONS) => {
    const run = prepare(body, { space, declarations });
    return ({ readOnly, ...options } = {}) =>
      withEffects({ databases, readOnly }, (states) => run({ states, ...options })).result;
  };
  const run = (body, options) => compile(body)(options).result.text;
  const statement = (a, options) => run(printing("sql:query($db, $a)//col"), { params: { a }, ...options });
  const values = () => statement("SELECT v FROM t ORDER BY id");
  return { ...space, file, compile, run, statement, values };
}

describe("queries", () => {
  test("give Xalan's row-set document, and make the page impure", () => {
    const { compile, run } = database();
    expect(run(`<xsl:copy-of select="sql:query($db, 'INSERT INTO t (v) VALUES (?)', 'a')"/>`)).toBe(
      '<row-set update-count="1" last-insert-id="1"/>',
    );
    const { result, impurity } = compile(
      `<xsl:copy-of select="sql:query($db, 'SELECT id AS n, NULL AS __proto__ FROM t')"/>`,
    )();
    expect(impurity).toBe("other");
    expect(result.text).toBe(
      '<row-set><column-header column-label="n" column-name="id" table-name="t" column-type-name="INTEGER"/>' +
        '<column-header column-label="__proto__" column-name="__proto__"/>' +
        '<row><col column-label="n">1</col><col column-label="__proto__" null="true"/></row></row-set>',
    );
  });

  test.each([
    [
      "SELECT 9007199254740993, 0.1 + 0.2, 1e21, x'00ff'",
      "[col=9007199254740993][col=0.3][col=1000000000000000000000][col=00FF]",
    ],
    ["SELECT CAST(x'61ff0062' AS TEXT)", "[col=a\uFFFD\uFFFDb]"],
    ["VALUES (2), (1) -- ;?", "[col=2][col=1]"],
    ["WITH n(x) AS (VALUES (1), (3), (2)) SELECT x, x FROM n ORDER BY x DESC LIMIT 2;", "[col=3][col=3][col=2][col=2]"],
    ["INSERT INTO t (v) VALUES ('a') RETURNING id, v", "[col=1][col=a]"],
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

  test("a lone NULL is bound", () => {
    expect(database().run(printing("sql:query($db, 'SELECT typeof(?)', 0 div 0)//col"))).toBe("[col=null]");
  });

  test("any text is stored and read back as it is", () => {
    const body = `<xsl:variable name="x" select="sql:query($db, 'REPLACE INTO t VALUES (1, ?)', $a)"/>
      <xsl:value-of select="sql:query($db, 'SELECT v FROM t WHERE v = :v', $a)"/>`;
    const run = database().compile(
      body,
      `<xsl:output method="text"/><xsl:variable name="db" select="sql:new('main')"/>`,
    );
    const hostile = fc.constantFrom("'", '"', "'); DROP TABLE t; --", "?", ":v", "\r\n", "\uFEFF", "007", "\\");
    const text = fc.string({ unit: fc.oneof(hostile, fc.string({ unit: "grapheme" })) });
    fc.assert(
      fc.property(text, (a) => run({ params: { a } }).result.text === a),
      { seed: 1, numRuns: 60 },
    );
  });

  test("an endless result stops at MaxOutputSize, and the database still works", () => {
    const { statement } = database();
    const endless = "WITH n(x) AS (SELECT 1 UNION ALL SELECT x + 1 FROM n) SELECT x FROM n";
    expect(thrownBy(() => statement(endless, { maxOutputSize: 100_000 }))).toMatchObject({ limit: "MaxOutputSize" });
    expect(statement("INSERT INTO t (v) VALUES (1) RETURNING id")).toBe("[col=1]");
  });
});

describe("transactions", () => {
  test("each write runs once, though nothing reads its result", () => {
    const { run, values } = database();
    run(`<xsl:for-each select="t">${insert("@k")}</xsl:for-each>`);
    expect(values()).toBe("[col=z][col=y]");
  });

  test.each([
    ["the transform", '<xsl:message terminate="yes"/>'],
    ["a later statement", `<xsl:value-of select="sql:query($db, 'INSERT INTO t (v) VALUES (1)')"/>`],
  ])("nothing is kept if %s fails", (_name, failure) => {
    const { run, values } = database();
    expect(() => run(insert(1) + failure)).toThrow();
    expect(values()).toBe("");
  });

  test("an interrupted run leaves nothing for the next to repeat", () => {
    const { run, values, messages } = database();
    const body = `${insert(1)}<xsl:message/><xsl:value-of select="count(saxon:range(1, 100000))"/>`;
    const watchdog = () => {
      if (messages.length > 0) throw new Interruption();
    };
    expect(() => run(body, { watchdog })).toThrow(Interruption);
    run(body);
    expect(values()).toBe("[col=1]");
  });

  test.each([
    "INSERT INTO t (v) VALUES (1)",
    "DELETE FROM t RETURNING id",
    "WITH x AS (SELECT 1) INSERT INTO t (v) SELECT * FROM x",
    "DROP TABLE t",
  ])("a read-only run refuses %s", (sql) => {
    const { statement, values } = database();
    const error = thrownBy(() => statement(sql, { readOnly: "a GET request cannot write" }));
    expect([isRefusedWrite(error), error.message]).toEqual([
      true,
      expect.stringContaining("a GET request cannot write"),
    ]);
    expect(values()).toBe("");
  });

  test("a reader passes a writer, and another writer waits within its time limit", () => {
    const { file, statement, values } = database();
    values();
    const other = new Database(file);
    other.exec("BEGIN IMMEDIATE; INSERT INTO t (v) VALUES ('other')");
    expect(statement("SELECT count(*) FROM t", { readOnly: "GET" })).toBe("[col=0]");
    let waits = 0;
    statement("INSERT INTO t (v) VALUES ('mine')", { watchdog: () => ++waits === 5 && other.exec("COMMIT") });
    other.close();
    expect(values()).toBe("[col=other][col=mine]");
  });
});

describe("SQLite's process", () => {
  const forever = `sql:query($db, 'WITH n(x) AS (SELECT 1 UNION ALL SELECT x + 1 FROM n) SELECT count(*) FROM n')`;

  test("is stopped by the time limit, which frees the database", () => {
    const { run, values, messages } = database();
    let waits = 0;
    const watchdog = () => {
      if (messages.length > 0 && ++waits > 20) throw new LimitError("Timeout", "too long");
    };
    const error = thrownBy(() => run(`${insert(1)}<xsl:message/>${printing(forever)}`, { watchdog }));
    expect(error).toMatchObject({ limit: "Timeout" });
    run(insert(2));
    expect(values()).toBe("[col=2]");
  });

  test("may crash, at the cost of one run", () => {
    const { run, statement, values } = database();
    // libsql aborts on text that is not UTF-8, which only the rows of a query are guarded against.
    expect(() => statement("INSERT INTO t (v) VALUES (1) RETURNING CAST(x'ff' AS TEXT)")).toThrow("has ended");
    run(insert(2));
    expect(values()).toBe("[col=2]");
  });

  test("hands over a long result whole", () => {
    const sql = "WITH n(x) AS (SELECT 1 UNION ALL SELECT x + 1 FROM n LIMIT 20000) SELECT x FROM n";
    expect(database().run(printing(`sum(sql:query($db, '${sql}')//col)`))).toBe("200010000");
  });
});

describe("what is refused", () => {
  test.each([
    ["ATTACH 'OUTSIDE' AS o", "cannot start with ATTACH"],
    ["/**/ vacuum INTO 'OUTSIDE'", "cannot start with vacuum"],
    ["COMMIT", "cannot start with COMMIT"],
    ["PRAGMA query_only = OFF", "cannot start with PRAGMA"],
    ["SELECT 1; ATTACH 'OUTSIDE' AS o", "more than one statement"],
    [`SELECT "writefile"('OUTSIDE', 'x')`, "cannot name writefile"],
    ["SELECT ?", "takes 1 parameter, and has been given 0"],
    ["SELECT * FROM nope", 'database "main": no such table: nope'],
  ])("%s", (sql, message) => {
    const { statement, path } = database();
    const error = thrownBy(() => statement(sql.replace("OUTSIDE", path("outside"))));
    expect(error).toMatchObject({ line: 2, reason: expect.stringContaining(message) });
    expect(existsSync(path("outside"))).toBe(false);
  });

  test.each([
    ["sql:new('data/main.db')", 'no database is named "data/main.db"; there is "main"'],
    ["sql:new('__proto__')", "no database is named"],
    ["sql:new('org.sqlite.JDBC', 'jdbc:sqlite:x')", "only the name of a configured database"],
    ["sql:query('main', 'SELECT 1')", "expected a connection from sql:new(), not a string"],
    ["sql:addParameterWithType($db, '1x', 'int')", 'the parameter "1x" is not an integer'],
  ])("%s", (expression, message) => {
    expect(() => database().run(printing(expression))).toThrow(message);
  });
});
