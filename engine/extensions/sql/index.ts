import { Interruption, PixslError } from "../../errors.js";
import { External, type NodeSet, type Value } from "../../xpath/values.js";
import type { ArgumentDeclaration, RunServices } from "../contract.js";
import { defineFunction } from "../define.js";
import { effectsOf } from "../effects/effects.js";
import { unwrap } from "../handles.js";
import { inBothSpellings, under, xalanClass } from "../spelling.js";
import { short } from "../work.js";
import { ReadOnlyError, type SqlValue } from "./driver.js";
import { parametersFrom, toSqlValue, toTypedValue } from "./parameters.js";
import { rowSet } from "./row-set.js";
import { WriteRefusedError } from "./session.js";

/** What a stylesheet holds. The real connection, and its transaction, belong to the run. */
class Connection {
  readonly database: string;
  readonly parameters: SqlValue[] = [];

  constructor(database: string) {
    this.database = database;
  }
}

const connectionOf = (value: Value) => unwrap(value, Connection, "a connection from sql:new()");

function execute(run: RunServices, { database }: Connection, sql: string, parameters: readonly SqlValue[]): NodeSet {
  const session = effectsOf(run).sql;
  try {
    return [rowSet(run, session.execute(database, sql, parameters, run))];
  } catch (error) {
    if (error instanceof ReadOnlyError) {
      throw new WriteRefusedError(`the database "${database}" was not changed: ${session.settings.readOnly}`);
    }
    if (error instanceof PixslError || error instanceof Interruption) throw error;
    throw new PixslError(`database "${database}": ${(error as Error).message}`, {}, { cause: error });
  }
}

const open = defineFunction({
  args: ["string", "any..."],
  returns: "any",
  context: true,
  ignoresFocus: true,
  call({ run }, name, ...rest) {
    if (rest.length > 0)
      throw new PixslError("give only the name of a configured database, not a driver and an address");
    effectsOf(run).sql.find(name);
    return new External(new Connection(name));
  },
});

const query = defineFunction({
  args: ["any", "string", "any..."],
  returns: "nodes",
  context: true,
  ignoresFocus: true,
  call: ({ run }, handle, sql, ...values) => execute(run, connectionOf(handle), sql, values.map(toSqlValue)),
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
    return execute(run, connection, sql, connection.parameters.map(typed));
  },
});

/** SQLite's own limit. */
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
  query,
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
