import type { Expression } from "../../expressions/expression.js";
import type { Request } from "../../handlers/core/request.js";
import type { Mapping } from "../../handlers/core/site.js";
import { statOf } from "../../handlers/shared/files.js";
import { FlexibleHandler } from "../../handlers/standard/flexible.js";
import { PathMapper } from "../../handlers/standard/path-mapper.js";
import type { LoadedObject } from "./loaded-object.js";

interface Entry {
  readonly mapping: Mapping;
  /** The conditions above the PathMapper that ask only about the virtual host. */
  readonly guards: readonly Expression[];
}

function* entriesBelow(objects: readonly LoadedObject[], outer: readonly Expression[]): Iterable<Entry> {
  for (const { handler, condition, instance } of objects) {
    const conditions = [condition, handler instanceof FlexibleHandler ? handler.condition : undefined];
    const guards = [...outer, ...conditions.filter((each): each is Expression => each?.byHostAlone === true)];
    if (handler instanceof PathMapper) yield { mapping: handler.mapping, guards };
    yield* entriesBelow(instance.children, guards);
  }
}

/** The PathMappers that a dispatcher can reach: what may be read, and where a stylesheet's addresses lead. */
export class MappingTable {
  readonly all: readonly Mapping[];
  private readonly entries: readonly Entry[];
  private readonly catchAlls: ReadonlySet<Mapping>;
  private readonly isFixed: boolean;
  private readonly selections = new Map<string, readonly Mapping[]>();

  constructor(handlers: readonly LoadedObject[]) {
    const entries = [...entriesBelow(handlers, [])];
    // A file that answers for a whole prefix says nothing of where the addresses in it lead.
    const isCatchAll = ({ mapping }: Entry) => mapping.prefix.endsWith("/") && statOf(mapping.folder)?.isFile();
    this.entries = [...entries.filter((entry) => !isCatchAll(entry)), ...entries.filter(isCatchAll)];
    this.all = [...new Set(this.entries.map((entry) => entry.mapping))];
    const hasRivals = new Set(this.all.map((mapping) => mapping.prefix)).size < this.all.length;
    this.isFixed = !hasRivals && entries.every((entry) => entry.guards.length === 0);
    this.catchAlls = new Set(entries.filter(isCatchAll).map((entry) => entry.mapping));
  }

  /** Those of the request's virtual host. Of several for one prefix, the one that mapped the request comes first. */
  select(request: Request): readonly Mapping[] {
    if (this.isFixed) return this.all;
    const open = this.entries.filter(({ guards }) => guards.every((guard) => guard.evaluate(request) !== ""));
    const chosen = open.map((entry) => entry.mapping);
    const used = request.mapping;
    const rival = used && !this.catchAlls.has(used) ? chosen.findIndex(({ prefix }) => prefix === used.prefix) : -1;
    if (used && rival >= 0) chosen.splice(rival, 0, used);
    const selection = [...new Set(chosen)];
    const key = selection.map((mapping) => this.all.indexOf(mapping)).join();
    if (!this.selections.has(key)) this.selections.set(key, selection);
    return this.selections.get(key) ?? selection;
  }
}
