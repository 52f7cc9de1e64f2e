import pg from "pg";
import { afterAll, beforeAll } from "vitest";
import { type Postgres, startPostgres } from "../../dist/bench/postgres.js";

/** The rows of one statement, as arrays, over a connection of its own. */
export async function ask(url, sql) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query({ text: sql, rowMode: "array" })).rows;
  } finally {
    await client.end();
  }
}

/** One PostgreSQL for a file's tests. `newDatabase` gives the URL of an empty database on it. */
export function usePostgres() {
  let server: Postgres;
  let count = 0;
  beforeAll(async () => {
    server = await startPostgres();
  }, 120_000);
  afterAll(() => server?.remove());
  return {
    stop: () => server.stop(),
    start: () => server.start(),
    async newDatabase() {
      const name = `test${++count}`;
      await ask(server.url, `CREATE DATABASE ${name}`);
      return server.url.replace(/\w+$/, name);
    },
  };
}
