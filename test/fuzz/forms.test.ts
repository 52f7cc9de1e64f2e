import { closeSync, openSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { translateStatement } from "../../dist/engine/database/postgres/statement.js";
import { checkStatement } from "../../dist/engine/database/sqlite/statement.js";
import { loadBytes } from "../../dist/engine/resources/uploads.js";
import { HttpError } from "../../dist/handlers/core/http-error.js";
import { readFields } from "../../dist/handlers/xslt/form/body/fields.js";
import { makeFolder } from "../support/site.js";
import { fuzz, mutated } from "./support.js";

const MULTIPART = "multipart/form-data; boundary=B";
const part = (head, value) => `--B\r\nContent-Disposition: form-data; ${head}\r\n\r\n${value}\r\n`;
const read = (content, contentType) =>
  readFields({ content, contentType, maxFields: 100, formEncoding: "windows-1252" });
const valuesOf = (fields) => fields.map(({ name, value, content }) => [name, value ?? String(loadBytes(content))]);

test.each([
  ["application/x-www-form-urlencoded", "a=1+2&b%5B%5D=%C3%A9&_charset_=utf-8&c"],
  ["text/plain", "a=1\r\nmore\r\n_charset_=Shift_JIS\r\nb=\r\n"],
  [
    MULTIPART,
    `${part('name="a"\r\nContent-Type: text/plain; charset=utf-8', "1")}${part('name=f; filename="a\\"%22"', "x")}--B--`,
  ],
])("any %s gives fields that are no larger than it, or a refusal", async (type, sample) => {
  const tokens = ["&", "=", "%", "\r\n", "\r\n\r\n", "--", "\r\n--B", '"', "\\", ";", "\xff", "utf-16"];
  await fuzz(
    fc.property(mutated([sample], tokens), (text) => {
      try {
        expect(
          valuesOf(read(Buffer.from(text, "latin1"), type))
            .flat()
            .join("").length,
        ).toBeLessThanOrEqual(text.length);
      } catch (error) {
        if (!(error instanceof HttpError && error.status < 500)) throw error;
      }
    }),
  );
});

test("a query is split as URLSearchParams splits it", async () => {
  const piece = fc.constantFrom("a", "=", "&", "+", "%20", "%26", "%", "%z", "%C3%A9");
  await fuzz(
    fc.property(fc.string({ unit: piece }), (text) => {
      const fields = read(Buffer.from(text), "application/x-www-form-urlencoded; charset=utf-8");
      expect(valuesOf(fields)).toEqual([...new URLSearchParams(text)]);
    }),
  );
});

test("parts on disk are found wherever a boundary meets the end of a window", async () => {
  const path = join(makeFolder(), "body");
  const tail = fc.string({ unit: fc.constantFrom("\r\n", "\r\n-", "\r\n--.", "\r", "x"), maxLength: 4 });
  const property = fc.property(fc.integer({ min: -80, max: -55 }), tail, tail, (shift, first, second) => {
    const values = [
      ["a", "x".repeat(256 * 1024 + shift) + first],
      ["b", second],
    ];
    const body = `${values.map(([name, value]) => part(`name=${name}; filename=f`, value)).join("")}--B--`;
    writeFileSync(path, body);
    const descriptor = openSync(path, "r");
    try {
      expect(valuesOf(read({ descriptor, start: 0, length: body.length }, MULTIPART))).toEqual(values);
    } finally {
      closeSync(descriptor);
    }
  });
  await fuzz(property, 60);
});

test.each([translateStatement, checkStatement])("any SQL is taken by %o, or refused in words", async (check) => {
  const samples = [
    `SELECT ?, ?2, 'a''?', "b", $q$ ; $q$, E'\\'' /* /* */ */ -- ;\n;`,
    "CREATE TRIGGER t BEGIN SELECT 1; END",
  ];
  await fuzz(
    fc.property(mutated(samples, ["'", '"', "$$", "/*", "*/", "--", "?", ";", "e'", "\\"]), (sql) => {
      try {
        expect(check(sql).parameterCount).toBeGreaterThanOrEqual(0);
      } catch (error) {
        expect(error.message).toMatch(/^(?:the|a) statement|more than one statement/);
      }
    }),
  );
});
