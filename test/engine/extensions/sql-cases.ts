// What a stylesheet must find the same on SQLite and on PostgreSQL.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Interruption, LimitError } from "../../../dist/engine/errors.js";
import { isRefusedWrite, withEffects } from "../../../dist/engine/extensions/effects/effects.js";
import { prepare, printing, workspace } from "../../support/extensions.js";
import { thrownBy } from "../../support/faults.js";

const CONNECT = `<xsl:variable name="db" select="sql:new('main')"/>`;
const COUNTING = "WITH RECURSIVE n(x) AS (SELECT 1 UNION ALL SELECT x + 1 FROM n)";

export const insert = (value) =>
  `<xsl:variable name="unused" select="sql:query($db, 'INSERT INTO t (v) VALUES (?)', ${value})"/>`;

/** Runs templates and statements against the database `main`, which has these settings. */
export function using(settings, space = workspace()) {
  const databases = new Map([["main", settings]]);
  const compile = (body, output = '<xsl:output omit-xml-declaration="yes" indent="no"/>') => {
    const run = prepare(body, { space, declarations: output + CONNECT });
    return ({ readOnly, ...options } = {}) =>
      withEffects({ databases, readOnly }, (states) => run({ states, ...options })).result;
  };
  const run = (body, options) => compile(body)(options).result.text;
  const statement = (a, options) => run(printing("sql:query($db, $a)//col"), { params: { a }, ...options });
  const values = () => statement("SELECT v FROM t ORDER BY id");
  return { ...space, compile, run, statement, values };
}

/** `database` gives `using()` of an empty table `t`, with a generated `id` and a unique `v`. */
export function testSql(database) {
  describe("queries", () => {
    test("give Xalan's row-set document, and make the page impure", async () => {
      const { compile, run } = await database();
      expect(run(`<xsl:copy-of select="sql:query($db, 'INSERT INTO t (v) VALUES (?)', 'a')"/>`)).toBe(
        '<row-set update-count="1" last-insert-id="1"/>',
      );
      const query = "sql:query($db, 'SELECT id AS n, NULL AS __proto__ FROM t')";
      const { result, impurity } = compile(`<xsl:copy-of select="${query}"/>`)();
      expect(impurity).toBe("other");
      expect(result.text).toBe(
        '<row-set><column-header column-label="n" column-name="id" table-name="t" column-type-name="INTEGER"/>' +
          '<column-header column-label="__proto__" column-name="__proto__"/>' +
          '<row><col column-label="n">1</col><col column-label="__proto__" null="true"/></row></row-set>',
      );
    });

    test.each([
      [
        "SELECT 9007199254740993, 1 = 1, CAST(1e21 AS FLOAT)",
        "[col=9007199254740993][col=1][col=1000000000000000000000]",
      ],
      ["VALUES (2), (1) -- ;?", "[col=2][col=1]"],
      [`SELECT '?;' AS "?" /* ? */;`, "[col=?;]"],
      [
        "WITH n(x) AS (VALUES (1), (3), (2)) SELECT x, x FROM n ORDER BY 1 DESC LIMIT 2",
        "[col=3][col=3][col=2][col=2]",
      ],
      ["INSERT INTO t (v) VALUES ('a') RETURNING id, v", "[col=1][col=a]"],
    ])("%s", async (sql, expected) => {
      expect((await database()).statement(sql)).toBe(expected);
    });

    test("marks may be numbered, and NaN is NULL", async () => {
      const query = "sql:query($db, 'SELECT ?2, ?1, coalesce(?, 7) LIMIT?', 'a', 'b', 0 div 0, 1)//col";
      expect((await database()).run(printing(query))).toBe("[col=b][col=a][col=7]");
    });

    test("any text is stored and read back as it is", async () => {
      const body = `<xsl:variable name="x" select="sql:query($db, 'DELETE FROM t')"/>${insert("$a")}
        <xsl:value-of select="sql:query($db, 'SELECT v FROM t WHERE v = ?', $a)"/>`;
      const run = (await database()).compile(body, '<xsl:output method="text"/>');
      const hostile = fc.constantFrom("'", '"', "'); DROP TABLE t; --", "?", "$1", "\r\n", "\uFEFF", "007", "\\");
      const text = fc.string({ unit: fc.oneof(hostile, fc.string({ unit: "grapheme" })) });
      const property = fc.property(text, (a) => run({ params: { a } }).result.text === a);
      fc.assert(property, { seed: 1, numRuns: 30 });
    });

    test("a long result arrives whole", async () => {
      const sum = `sum(sql:query($db, '${COUNTING} SELECT x FROM n LIMIT 10000')//col)`;
      expect((await database()).run(printing(sum))).toBe("50005000");
    });

    test("an endless result stops at MaxOutputSize, and the database still works", async () => {
      const { statement } = await database();
      const error = thrownBy(() => statement(`${COUNTING} SELECT x FROM n`, { maxOutputSize: 100_000 }));
      expect(error).toMatchObject({ limit: "MaxOutputSize" });
      expect(statement("INSERT INTO t (v) VALUES (1) RETURNING id")).toBe("[col=1]");
    });
  });

  describe("try-query", () => {
    const attempt = (sql) => `<xsl:for-each select="sql:try-query($db, &quot;${sql}&quot;)/*">
      <xsl:value-of select="concat(name(), ' ', @kind, ' ', @column, ';')"/></xsl:for-each>`;

    test("names the broken constraint, and undoes that statement alone", async () => {
      const { run, statement, values } = await database();
      statement("CREATE TABLE u (t INTEGER REFERENCES t, n INTEGER NOT NULL CHECK (n > 0))");
      const statements = [
        "INSERT INTO t (v) VALUES ('a')",
        "INSERT INTO t (v) VALUES ('b'), ('a') RETURNING id",
        "INSERT INTO t (id, v) VALUES (1, 'c')",
        "INSERT INTO u VALUES (1, NULL)",
        "INSERT INTO u VALUES (99, 1)",
        "INSERT INTO u VALUES (1, 0)",
        "INSERT INTO t (v) VALUES ('d')",
      ];
      expect(run(statements.map(attempt).join(""))).toBe(
        "row-set  ;error unique v;error unique id;error not-null n;error foreign-key ;error check ;row-set  ;",
      );
      expect(values()).toBe("[col=a][col=d]");
    });

    test("takes a value that its column's type refuses for a broken check", async () => {
      const { run, values } = await database();
      const statements = [
        "INSERT INTO t (v) VALUES ('a')",
        "INSERT INTO t (id, v) VALUES (7, 'b'), ('', 'c')",
        "UPDATE t SET id = '99999999999999999999'",
        "INSERT INTO t (v) VALUES ('d')",
      ];
      expect(run(statements.map(attempt).join(""))).toBe("row-set  ;error check ;error check ;row-set  ;");
      expect(values()).toBe("[col=a][col=d]");
    });

    test("fails on any other error", async () => {
      const { run } = await database();
      expect(() => run(attempt("SELECT * FROM nope"))).toThrow(/database "main": .*nope/);
      expect(isRefusedWrite(thrownBy(() => run(attempt("DELETE FROM t"), { readOnly: "GET" })))).toBe(true);
    });
  });

  describe("transactions", () => {
    test("each write runs once, though nothing reads its result", async () => {
      const { run, values } = await database();
      run(`<xsl:for-each select="t">${insert("@k")}</xsl:for-each>`);
      expect(values()).toBe("[col=z][col=y]");
    });

    test.each([
      ["the transform", '<xsl:message terminate="yes"/>'],
      ["a later statement", `<xsl:value-of select="sql:query($db, 'INSERT INTO t (v) VALUES (?)', 'a')"/>`],
    ])("nothing is kept if %s fails", async (_name, failure) => {
      const { run, values } = await database();
      expect(() => run(insert("'a'") + failure)).toThrow();
      expect(values()).toBe("");
    });

    test("an interrupted run leaves nothing for the next to repeat", async () => {
      const { run, values, messages } = await database();
      const body = `${insert(1)}<xsl:message/><xsl:value-of select="count(saxon:range(1, 10000))"/>`;
      const watchdog = () => {
        if (messages.length > 0) throw new Interruption();
      };
      expect(() => run(body, { watchdog })).toThrow(Interruption);
      run(body);
      expect(values()).toBe("[col=1]");
    });

    test("the time limit stops a statement, which frees the database", async () => {
      const { run, values, messages } = await database();
      const forever = printing(`sql:query($db, '${COUNTING} SELECT count(*) FROM n')`);
      let waits = 0;
      const watchdog = () => {
        if (messages.length > 0 && ++waits > 10) throw new LimitError("Timeout", "too long");
      };
      const error = thrownBy(() => run(`${insert(1)}<xsl:message/>${forever}`, { watchdog }));
      expect(error).toMatchObject({ limit: "Timeout" });
      run(insert(1));
      expect(values()).toBe("[col=1]");
    });

    test.each([
      "INSERT INTO t (v) VALUES (1)",
      "DELETE FROM t RETURNING id",
      "WITH x AS (SELECT 1) INSERT INTO t (v) SELECT * FROM x",
      "DROP TABLE t",
    ])("a read-only run refuses %s", async (sql) => {
      const { statement, values } = await database();
      const error = thrownBy(() => statement(sql, { readOnly: "a GET request cannot write" }));
      expect([isRefusedWrite(error), error.message]).toEqual([true, expect.stringContaining("a GET request cannot")]);
      expect(values()).toBe("");
    });

    test.each([
      ["COMMIT", "cannot start with COMMIT"],
      ["/**/ set transaction READ WRITE", "cannot start with set"],
      ["SELECT 1; COMMIT", "more than one statement"],
      ["CREATE TEMP TABLE x (a INT)", "temporary tables are not offered"],
      ["SELECT ?", "takes 1 parameter, and has been given 0"],
      [" -- ", "the statement is empty"],
    ])("%s is refused", async (sql, message) => {
      const { statement } = await database();
      expect(thrownBy(() => statement(sql))).toMatchObject({ line: 2, reason: expect.stringContaining(message) });
    });
  });
}
