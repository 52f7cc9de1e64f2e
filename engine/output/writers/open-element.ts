import { ROOT_NAME } from "../../xml/names.js";
import { markupOf, type NameMarkup } from "./name-markup.js";

/** What was written last inside an element. */
export const IN_START_TAG = 0;
export const AFTER_START_TAG = 1;
export const AFTER_TEXT = 2;
export const AFTER_NODE = 3;
/** An element after which HTML may have a line break. */
export const AFTER_BLOCK = 4;
export const AFTER_COMMENT = 5;

/** How text is written inside an element. */
export const ESCAPED = 0;
export const VERBATIM = 1;
export const CDATA = 2;
const TOP_LEVEL = 3;

const ROOT_MARKUP = markupOf(ROOT_NAME);

/** The serializer's state for one level of the result. Each level's object is reused for its next element. */
export class OpenElement {
  readonly parent: OpenElement;
  readonly depth: number;
  markup: NameMarkup = ROOT_MARKUP;
  last = AFTER_START_TAG;
  textMode = TOP_LEVEL;
  /** Where its content starts in the output, if that is needed later. */
  contentStart = 0;
  /** Whether white space may be added among its children. */
  indents = true;
  /** In XML, the number of indentation offsets that were noted before it. In HTML, see `HtmlLayout`. */
  mark = 0;
  preformatted = false;
  hasOneChild = false;
  private child: OpenElement | null = null;

  constructor(parent: OpenElement | null) {
    this.parent = parent ?? this;
    this.depth = parent === null ? 0 : parent.depth + 1;
  }

  open(markup: NameMarkup): OpenElement {
    this.child ??= new OpenElement(this);
    this.child.markup = markup;
    this.child.last = IN_START_TAG;
    this.child.textMode = ESCAPED;
    return this.child;
  }
}
