import type { Block } from "../../codegen/block.js";
import { type Code, js } from "../../codegen/code.js";
import type { Context } from "../../xpath/compile/context.js";
import { XPathContext } from "../../xpath/compile/expressions.js";
import type { SourcePosition } from "../../xpath/source-position.js";
import type { Body, Procedure } from "../syntax.js";
import type { XsltScope } from "./scope.js";

/** A template's call of itself as its last act, which becomes a loop. */
export interface TailCall {
  readonly procedure: Procedure;
  write(block: Block, args: ReadonlyMap<string, Code>): void;
}

const ONE = js`1`;
const NULL = js`null`;

/** Where instructions are being written, and what the focus and the output are called there. */
export class InstructionContext {
  readonly block: Block;
  readonly scope: XsltScope;
  readonly node: Code;
  readonly position: Code;
  readonly size: Code;
  /** The routine that `xsl:apply-imports` calls. It is null at run time where there is no current rule. */
  readonly rule: Code;
  /** An `Output`, or with `isString` a variable to which text is added. */
  readonly out: Code;
  readonly isString: boolean;
  /** The variable that `func:result` sets. */
  readonly result: Code | null;

  /** By default one node is in focus and there is no output, as for a global variable. */
  constructor(
    block: Block,
    scope: XsltScope,
    node: Code,
    others: Partial<InstructionContext> = {},
    outer?: InstructionContext,
  ) {
    this.block = block;
    this.scope = scope;
    this.node = node;
    this.position = others.position ?? outer?.position ?? ONE;
    this.size = others.size ?? outer?.size ?? ONE;
    this.rule = others.rule ?? outer?.rule ?? NULL;
    this.out = others.out ?? outer?.out ?? NULL;
    this.isString = others.isString ?? outer?.isString ?? false;
    this.result = others.result ?? outer?.result ?? null;
  }

  withChanges(changes: Partial<InstructionContext>): InstructionContext {
    const { block = this.block, scope = this.scope, node = this.node } = changes;
    return new InstructionContext(block, scope, node, changes, this);
  }

  /** The context that compiles the XPath of an attribute or instruction. */
  forXPath({ where }: { readonly where: SourcePosition }): Context {
    return new XPathContext(this.block, this.scope, where, this.node, this.position, this.size);
  }

  /** Compiles the instructions inside another. `tail` is given where nothing follows them in their template. */
  writeBody(body: Body, tail?: TailCall): void {
    this.scope.unit.linker.writeBody(body, this, tail);
  }
}
