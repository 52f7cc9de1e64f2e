import { inspect } from "node:util";
import { ENTRY_TYPES, type EntryType, type LookupFlags } from "../../expressions/scope.js";
import { Table } from "./table.js";

type EntryValue<Type extends EntryType> = Type extends "opaque" ? unknown : string;

interface Contents {
  string?: Table<string>;
  rfc822?: Table<string>;
  opaque?: Table<unknown>;
  children?: Map<string, Database>;
  callbacks?: Set<(type: EntryType, key: string) => unknown>;
}

/** A node in the tree of databases: three tables of entries, and named children. */
export class Database {
  constructor(
    readonly name: string,
    private readonly findParent?: () => Database,
    private readonly contents: Contents = {},
  ) {}

  get string(): Table<string> {
    this.contents.string ??= new Table();
    return this.contents.string;
  }

  /** Keys ignore case. In the request and response databases, these are the headers. */
  get rfc822(): Table<string> {
    this.contents.rfc822 ??= new Table(true);
    return this.contents.rfc822;
  }

  get opaque(): Table<unknown> {
    this.contents.opaque ??= new Table();
    return this.contents.opaque;
  }

  get parent(): Database | undefined {
    return this.findParent?.();
  }

  get root(): Database {
    return this.parent?.root ?? this;
  }

  get children(): Map<string, Database> {
    this.contents.children ??= new Map();
    return this.contents.children;
  }

  /** The child of that name, made on first use. */
  child(name: string): Database {
    const child = this.children.get(name) ?? new Database(name, () => this);
    this.children.set(name, child);
    return child;
  }

  /** The same contents under another parent: one host's database is seen from many connections. */
  under(findParent: () => Database): Database {
    return new Database(this.name, findParent, this.contents);
  }

  /** Adds a callback that is asked before the stored entries. It returns `undefined` for a key that is not its own. */
  onLookup(callback: (type: EntryType, key: string) => unknown): void {
    this.contents.callbacks ??= new Set();
    this.contents.callbacks.add(callback);
  }

  /** The entries of one key, or of every key. */
  *entries<Type extends EntryType>(
    type: Type,
    key?: string,
    flags: LookupFlags = {},
  ): IterableIterator<[key: string, value: EntryValue<Type>]> {
    const table = this[type] as Table<EntryValue<Type>>;
    if (key === undefined) yield* table;
    else {
      for (const callback of (flags.callback !== false && this.contents.callbacks) || []) {
        const value = callback(type, key);
        if (value !== undefined) yield [key, value as EntryValue<Type>];
      }
      for (const value of table.all(key)) yield [key, value];
    }
    if (flags.propagate && this.parent) yield* this.parent.entries(type, key, flags);
  }

  /** The first value of a key. */
  lookup<Type extends EntryType>(type: Type, key: string, flags?: LookupFlags): EntryValue<Type> | undefined {
    for (const [, value] of this.entries(type, key, flags)) return value;
    return undefined;
  }

  /** Changes a key's first value: with `propagate`, in the nearest database that has the key. Otherwise adds it here. */
  replace<Type extends EntryType>(type: Type, key: string, value: EntryValue<Type>, flags: LookupFlags = {}): void {
    let owner: Database | undefined = this;
    while (flags.propagate && owner && !owner[type].has(key)) owner = owner.parent;
    ((owner ?? this)[type] as Table<unknown>).replace(key, value);
  }

  /** The entries and children as indented text. */
  dump(): string {
    const show = (value: unknown) => inspect(value, { breakLength: Number.POSITIVE_INFINITY, depth: 1 });
    const lines = [
      ...ENTRY_TYPES.flatMap((type) => [...this[type]].map(([key, value]) => `${type} ${key} = ${show(value)}`)),
      ...[...this.children.values()].flatMap((child) => child.dump().split("\n")),
    ];
    return [this.name, ...lines].join("\n  ");
  }
}
