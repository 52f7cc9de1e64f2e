// Reads PostgreSQL's results, and gives them the values and column facts that SQLite gives.
import type * as Pg from "pg";
import { BATCH_BYTES, type Batch, type Column, type Row, type SqlValue, sizeOfRow } from "../protocol.js";
import { loadPg } from "./server.js";

/** The object IDs of the built-in types whose text is not kept as it is. */
const [BOOLEAN, BYTEA, REAL, DOUBLE] = [16, 17, 700, 701];

const PARSERS = new Map<number, (text: string) => SqlValue>([
  [BOOLEAN, (text) => (text === "t" ? 1 : 0)],
  [BYTEA, (text) => text.slice("\\x".length).toUpperCase()],
  [REAL, Number],
  [DOUBLE, Number],
]);
const types = { getTypeParser: (type: number) => PARSERS.get(type) ?? String };

/**
 * Runs a statement, yields its rows in batches, and returns the rest of them with its result. The socket is paused
 * while a batch waits to be taken, so that an endless result stays on the server.
 */
export async function* readRows(
  client: Pg.PoolClient,
  text: string,
  values: readonly SqlValue[],
): AsyncGenerator<Batch, { rows: Row[]; result: Pg.ResultBuilder<Row> }> {
  const socket = client.connection.stream;
  // The extended protocol takes one statement only, whatever the text holds.
  const config = { text, values: [...values], types, rowMode: "array", queryMode: "extended" };
  const query = client.query(new (loadPg().Query)<Row>(config));
  let rows: Row[] = [];
  let size = 0;
  let result: Pg.ResultBuilder<Row> | undefined;
  let failure: Error | undefined;
  let wake = () => {};
  query.on("row", (row) => {
    rows.push(row);
    size += sizeOfRow(row);
    if (size < BATCH_BYTES) return;
    socket.pause();
    wake();
  });
  query.on("end", (ended) => {
    result = ended;
    wake();
  });
  query.on("error", (error) => {
    failure = error;
    wake();
  });
  for (;;) {
    socket.resume();
    if (failure !== undefined) throw failure;
    if (result !== undefined) return { rows, result };
    await new Promise<void>((resolve) => (wake = resolve));
    if (size < BATCH_BYTES) continue;
    const batch = { rows };
    [rows, size] = [[], 0];
    yield batch;
  }
}

type Origin = Omit<Column, "label">;

const DESCRIBE_TABLE = `SELECT attnum AS position, attname AS name, relname AS table,
  upper(format_type(atttypid, atttypmod)) AS type
  FROM pg_catalog.pg_attribute JOIN pg_catalog.pg_class ON pg_class.oid = attrelid WHERE attrelid = $1`;

/** For each connection: the columns that it has looked up, by table ID and position. */
const origins = new WeakMap<Pg.PoolClient, Map<string, Origin>>();

/** The server describes a column by numbers. Their names are in its catalog. */
export async function describeColumns(client: Pg.PoolClient, fields: readonly Pg.FieldDef[]): Promise<Column[]> {
  const known = origins.get(client) ?? new Map<string, Origin>();
  origins.set(client, known);
  for (const { tableID, columnID } of fields) {
    if (columnID === 0 || known.has(`${tableID} ${columnID}`)) continue;
    const { rows } = await client.query<Origin & { position: number }>(DESCRIBE_TABLE, [tableID]);
    for (const { position, ...origin } of rows) known.set(`${tableID} ${position}`, origin);
  }
  return fields.map(({ name, tableID, columnID }) => ({ label: name, ...known.get(`${tableID} ${columnID}`) }));
}
