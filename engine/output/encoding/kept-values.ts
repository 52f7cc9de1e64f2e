// A value that is written otherwise than its source spells it, such as a feed's escaped HTML or any text in a legacy
// encoding, has to be encoded. A document that is transformed again keeps those bytes, which halves the time of such a page.
import { takeMemory } from "../../memory.js";
import { PerDocument } from "../../xml/per-document.js";
import { stringValue, type XmlNode } from "../../xml/tree.js";
import type { ByteBuffer } from "./byte-buffer.js";
import { Piece } from "./piece.js";

/** A piece with its entry in the map, apart from its bytes. */
const BYTES_PER_PIECE = 150;

interface Kept {
  /** The first result that was made from the document. Many documents have no second, so it keeps nothing. */
  readonly firstResult: number;
  /** How many more bytes may be kept. `weighDocument` allows for as many as the source has. */
  room: number;
  readonly values: Map<XmlNode, { readonly escaping: number; readonly piece: Piece }>;
}

const keptOf = new PerDocument<Kept>();
let results = 0;

/** Encodes the values of nodes for one result. */
export class KeptValues {
  private readonly result = ++results;
  private readonly buffer: ByteBuffer;

  constructor(buffer: ByteBuffer) {
    this.buffer = buffer;
  }

  write(node: XmlNode, escaping: number): void {
    const { buffer, result } = this;
    const { document } = node;
    const kept = keptOf.get(document);
    const known = kept?.values.get(node);
    if (known?.escaping === escaping && buffer.replay(known.piece)) return;
    const start = buffer.length;
    buffer.text(stringValue(node), escaping);
    const size = buffer.length - start + BYTES_PER_PIECE;
    if (kept === undefined)
      keptOf.set(document, { firstResult: result, room: document.source.size, values: new Map() });
    else if (known === undefined && kept.firstResult !== result && size <= kept.room) {
      takeMemory(size);
      const piece = new Piece();
      buffer.record(piece, start);
      kept.values.set(node, { escaping, piece });
      kept.room -= size;
    }
  }
}
