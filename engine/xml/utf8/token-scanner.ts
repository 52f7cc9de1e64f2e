import type { Location } from "../../errors.js";
import { takeMemory } from "../../memory.js";
import { checkedText } from "../characters.js";
import { Scanner } from "../scanner/scanner.js";
import { SourceText } from "../source-text.js";
import type { Utf8Source } from "../utf8-source.js";
import { notWellFormed } from "./bytes.js";

/** One decoded token of a `Utf8Source`, for the general parser to read. */
export class TokenScanner extends Scanner {
  private readonly start: number;
  private lines: SourceText | undefined = undefined;

  constructor(source: Utf8Source, start: number, end: number, maxValueLength: number) {
    takeMemory((end - start) * 2);
    super(source, maxValueLength, checkedText(source.slice(start, end)) ?? notWellFormed());
    this.start = start;
  }

  override offsetOf(): number {
    return this.start;
  }

  override locate(pos = this.pos): Location {
    const { file, line = 1, column = 1 } = super.locate();
    this.lines ??= new SourceText("", this.text);
    const { line: lines = 1, column: columns = 1 } = this.lines.locate(pos);
    return { file, line: line + lines - 1, column: lines === 1 ? column + columns - 1 : columns };
  }
}
