import type { Location } from "../../errors.js";
import type { XmlNode } from "../../xml/tree.js";

/** A template or an instruction, as trace hooks see it. The same place is always the same object. */
export interface TracePoint extends Location {
  readonly kind: "template" | "instruction";
  /** Such as `match="item" mode="list"` or `xsl:for-each`. */
  readonly description: string;
}

export interface Tracer {
  /** Also report instructions, not only templates. */
  readonly instructions?: boolean;
  enter(point: TracePoint, node: XmlNode): void;
  leave(point: TracePoint): void;
}
