import { takeMemory } from "../../memory.js";
import { PerDocument } from "../../xml/per-document.js";
import { stringValue, type XmlDocument, type XmlNode } from "../../xml/tree.js";
import { isNodeSet, toText } from "../../xpath/convert.js";
import { inDocumentOrder, NO_NODES } from "../../xpath/node-sets.js";
import type { SourcePosition } from "../../xpath/source-position.js";
import type { NodeSet, Value } from "../../xpath/values.js";
import type { Routine } from "./routine.js";
import type { Run } from "./run.js";

/** An entry in the map and its array of nodes. */
const BYTES_PER_VALUE = 100;
const BYTES_PER_NODE = 8;

/** The nodes of one document by key value. */
class KeyIndex {
  readonly nodes = new Map<string, XmlNode[]>();

  /** Nodes must come in document order. */
  add(value: string, node: XmlNode): void {
    const nodes = this.nodes.get(value);
    // The value is counted too, since it may have been added up from pieces that the map has just joined.
    takeMemory(nodes === undefined ? BYTES_PER_VALUE + 2 * value.length : BYTES_PER_NODE);
    if (nodes === undefined) this.nodes.set(value, [node]);
    else if (nodes[nodes.length - 1] !== node) nodes.push(node);
  }

  addAll(value: Value, node: XmlNode): void {
    if (isNodeSet(value)) for (const item of value) this.add(stringValue(item), node);
    else this.add(toText(value), node);
  }
}

/** One key's state in one run. */
interface Memo {
  document: XmlDocument | null;
  index: KeyIndex | undefined;
  readonly indexes: PerDocument<KeyIndex>;
  readonly building: XmlDocument[];
}

export class Key {
  private readonly slot: number;
  private readonly fill: Routine;
  private readonly where: SourcePosition;
  /** If the key depends on the document alone, its indexes are kept here for as long as their trees live. */
  private readonly lasting: PerDocument<KeyIndex> | undefined;

  constructor(slot: number, fill: Routine, where: SourcePosition, isPure: boolean) {
    this.slot = slot;
    this.fill = fill;
    this.where = where;
    this.lasting = isPure ? new PerDocument() : undefined;
  }

  find(run: Run, { document }: XmlNode, value: string): NodeSet {
    const memo = run.memos[this.slot] as Memo | undefined;
    const index = memo !== undefined && memo.document === document ? memo.index : this.indexOf(run, document);
    return (index as KeyIndex).nodes.get(value) ?? NO_NODES;
  }

  findByNode(run: Run, context: XmlNode, value: XmlNode | null): NodeSet {
    return value === null ? NO_NODES : this.find(run, context, stringValue(value));
  }

  findAll(run: Run, context: XmlNode, values: Value): NodeSet {
    if (!isNodeSet(values)) return this.find(run, context, toText(values));
    if (values.length <= 1) return values.length === 0 ? NO_NODES : this.find(run, context, stringValue(values[0]));
    const found = [...new Set(values.map(stringValue))].flatMap((value) => this.find(run, context, value));
    run.spend(values.length + found.length);
    return inDocumentOrder(found);
  }

  private indexOf(run: Run, document: XmlDocument): KeyIndex {
    run.memos[this.slot] ??= {
      document: null,
      index: undefined,
      indexes: this.lasting ?? new WeakMap(),
      building: [],
    };
    const memo = run.memos[this.slot] as Memo;
    let index = memo.indexes.get(document);
    if (index === undefined) {
      index = new KeyIndex();
      if (memo.building.includes(document)) {
        run.warnOnce(this.where, "the key is defined by itself, and finds nothing there,");
        return index;
      }
      memo.building.push(document);
      this.fill.call(run, document.root, 0, index);
      memo.building.pop();
      memo.indexes.set(document, index);
    }
    memo.document = document;
    memo.index = index;
    return index;
  }
}

/** As in libxslt, a key that is not declared finds nothing. */
export class MissingKey {
  readonly find: (run: Run) => NodeSet;
  readonly findAll: (run: Run) => NodeSet;
  readonly findByNode: (run: Run) => NodeSet;

  constructor(name: string, where: SourcePosition) {
    this.find = (run) => {
      run.warnOnce(where, `there is no key named "${name}"`);
      return NO_NODES;
    };
    this.findAll = this.find;
    this.findByNode = this.find;
  }
}
