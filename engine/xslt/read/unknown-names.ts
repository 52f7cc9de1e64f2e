// Reports the elements, attributes and functions that XSLT 1.0 lacks, so that none of them is ignored in silence.
import { didYouMean } from "../../nearest.js";
import { XSLT_NAMESPACE } from "../../xml/names.js";
import { attributeNode, type XmlNode } from "../../xml/tree.js";
import { type Expression, someExpression } from "../../xpath/syntax.js";
import { isGuarded } from "./guards.js";
import { isXslt, type Reader } from "./reading.js";
import {
  isLaterFunction,
  LATER_ATTRIBUTES,
  LATER_ELEMENTS,
  LATER_USES,
  LITERAL_ELEMENT_ATTRIBUTES,
  USE_SAXON,
  XSLT_ELEMENTS,
} from "./vocabulary.js";

/** Elements that authors expect from other languages, and what XSLT has instead. */
const SUBSTITUTES = new Map([
  ["else", " Use xsl:choose with xsl:when and xsl:otherwise."],
  ["else-if", " Use xsl:choose with several xsl:when."],
]);

/** Why an element in XSLT's namespace cannot be used where it stands. */
export function explainUnusable({ name }: XmlNode): { cause: string; advice: string } {
  const { local, qualified } = name;
  const place = XSLT_ELEMENTS.get(local)?.place;
  if (place !== undefined) return { cause: `${qualified} belongs ${place}`, advice: "" };
  const cause = `${qualified} is not part of XSLT 1.0`;
  if (LATER_ELEMENTS.has(local)) return { cause: `${cause} ${USE_SAXON}`, advice: "" };
  const prefix = qualified.slice(0, -local.length);
  const suggestion = didYouMean(local, XSLT_ELEMENTS.keys(), prefix);
  return { cause, advice: SUBSTITUTES.get(local) ?? suggestion };
}

function isLaterAttribute({ name }: XmlNode, element: XmlNode): boolean {
  // A leading underscore marks a shadow attribute of XSLT 3.0.
  if (name.local.startsWith("_")) return true;
  return LATER_ATTRIBUTES.has(name.local) || LATER_USES.has(`${element.name.local}/${name.local}`);
}

/** Warns of each attribute that is meant for the processor and that XSLT 1.0 does not define. */
export function checkAttributes(element: XmlNode, reader: Reader): void {
  const isLiteral = !isXslt(element);
  const known = isLiteral ? LITERAL_ELEMENT_ATTRIBUTES : XSLT_ELEMENTS.get(element.name.local)?.attributes;
  if (known === undefined) return;
  for (let attribute = element.firstAttribute; attribute !== null; attribute = attribute.next) {
    const { uri, local, qualified } = attribute.name;
    if (uri !== (isLiteral ? XSLT_NAMESPACE : "") || known.has(local) || isGuarded(element)) continue;
    // A type changes how content is read, but only confirms what `select` gives.
    if (local === "as" && attributeNode(element, "@select") !== null) continue;
    const cause = `${element.name.qualified} has no attribute "${qualified}"`;
    if (isLaterAttribute(attribute, element))
      reader.warn(element, `${cause} in XSLT 1.0, so it is ignored ${USE_SAXON}`);
    else reader.warn(element, `${cause}, so it is ignored`, didYouMean(local, known));
  }
}

/** The name, as it is written, of the first function of XPath 2.0 or later that an expression calls. */
export function laterFunctionIn(expression: Expression, { library }: Reader): string | undefined {
  let written: string | undefined;
  someExpression(expression, (part) => {
    if (part.kind === "call" && isLaterFunction(part.name) && library.functions(part.name).length === 0) {
      written = part.written;
    }
    return written !== undefined;
  });
  return written;
}
