import { DatabaseError, type DatabaseSettings, type SqlValue, type Statement } from "../../database/protocol.js";
import { PixslError } from "../../errors.js";
import { takeMemory } from "../../memory.js";
import { External, type NodeSet, type Value } from "../../xpath/values.js";
import type { ArgumentDeclaration, RunServices } from "../contract.js";
import { defineFunction } from "../define.js";
import { effectsOf, WriteRefusedError } from "../effects/effects.js";
import { unwrap } from "../handles.js";
import { inBothSpellings, under, xalanClass } from "../spelling.js";
import { checkTime, short } from "../work.js";
import { parametersFrom, toSqlValue, toTypedValue } from "./parameters.js";
import { resultDocument } from "./row-set.js";

/** What a stylesheet holds. The real connection, and its transaction, belong to the run. */
class Connection {
  readonly name: string;
  readonly database: DatabaseSettings;
  readonly parameters: SqlValue[] = [];

  constructor(name: string, database: DatabaseSettings) {
    this.name = name;
    this.database = database;
  }
}

const connectionOf = (value: Value) => unwrap(value, Connection, "a connection from sql:new()");

function execute(run: RunServices, { name, database }: Connection, statement: Statement): NodeSet {
  const { databases, settings } = effectsOf(run);
  let size = 0;
  const addBytes = (bytes: number) => {
    size += bytes;
    run.checkLength(size);
    takeMemory(bytes);
    checkTime(run);
  };
  checkTime(run);
  try {
    return [resultDocument(run, databases.execute(database, statement, { addBytes, checkTime: () => checkTime(run) }))];
  } catch (error) {
    if (!(error instanceof DatabaseError)) throw error;
    if (error.kind === "read-only" && settings.readOnly !== undefined) {
      throw new WriteRefusedError(`the database "${name}" was not changed: ${settings.readOnly}`);
    }
    throw new PixslError(`database "${name}": ${error.message}`, {}, { cause: error });
  }
}

function findDatabase(run: RunServices, name: string): DatabaseSettings {
  const { databases } = effectsOf(run).settings;
  const database = databases?.get(name);
  if (database !== undefined) return database;
  const known = Array.from(databases?.keys() ?? [], (other) => `"${other}"`).join(", ");
  throw new PixslError(`no database is named "${name}"; ${known ? `there is ${known}` : "none is configured"}`);
}

const open = defineFunction({
  args: ["string", "any..."],
  returns: "any",
  context: true,
  ignoresFocus: true,
  call({ run }, name, ...rest) {
    if (rest.length > 0)
      throw new PixslError("give only the name of a configured database, not a driver and an address");
    return new External(new Connection(name, findDatabase(run, name)));
  },
});

const queryFunction = (isTentative: boolean) =>
  defineFunction({
    args: ["any", "string", "any..."],
    returns: "nodes",
    context: true,
    ignoresFocus: true,
    call: ({ run }, handle, sql, ...values) =>
      execute(run, connectionOf(handle), { sql, parameters: values.map(toSqlValue), isTentative }),
  });

const pquery = defineFunction({
  args: ["any", "string", "string?"],
  returns: "nodes",
  context: true,
  ignoresFocus: true,
  call({ run }, handle, sql, typeList = "") {
    const connection = connectionOf(handle);
    const types = short(typeList, "the list of types").match(/[^\s,]+/g) ?? [];
    const typed = (value: SqlValue, index: number) =>
      value !== null && index < types.length ? toTypedValue(String(value), types[index]) : value;
    return execute(run, connection, { sql, parameters: connection.parameters.map(typed), isTentative: false });
  },
});

/** This is SQLite's own limit. PostgreSQL's is higher. */
const MAX_PARAMETERS = 32_766;

/** A function that changes the parameters of a connection, and gives the empty string. */
function change(
  args: ArgumentDeclaration[],
  apply: (list: SqlValue[], run: RunServices, ...values: never[]) => unknown,
) {
  return defineFunction({
    args: ["any", ...args] as ["any", "any..."],
    returns: "string",
    context: true,
    ignoresFocus: true,
    call({ run }, handle, ...values) {
      const { parameters } = connectionOf(handle);
      apply(parameters, run, ...(values as never[]));
      if (parameters.length > MAX_PARAMETERS) throw new PixslError(`there are more than ${MAX_PARAMETERS} parameters`);
      return "";
    },
  });
}

const clear = change([], (list) => list.splice(0));
/** Results are always read whole, so Xalan's switches for streaming change nothing. */
const ignored = change([], () => {});

const functions = inBothSpellings({
  new: open,
  query: queryFunction(false),
  tryQuery: queryFunction(true),
  pquery,
  addParameter: change(["any"], (list, _run, value: Value) => list.push(toSqlValue(value))),
  addParameterWithType: change(["any", "string"], (list, _run, value: Value, type: string) =>
    list.push(toTypedValue(value, type)),
  ),
  addParameterFromElement: change(["nodes"], (list, run, nodes: NodeSet) => {
    for (const value of parametersFrom(run, nodes)) list.push(value);
  }),
  clearParameters: clear,
  close: clear,
  enableCacheNodes: ignored,
  disableCacheNodes: ignored,
  enableStreamingMode: ignored,
  disableStreamingMode: ignored,
});

/** SQL in each of the namespaces that Xalan has given it. */
export const sqlExtensions = under(["http://xml.apache.org/xalan/sql", ...xalanClass("lib.sql.XConnection")], {
  functions,
});
