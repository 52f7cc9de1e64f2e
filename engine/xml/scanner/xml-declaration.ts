import type { Scanner } from "./scanner.js";

const DECLARATION_START = /<\?xml(?=[ \t\n])/y;

function field(scanner: Scanner, name: string, allowed: RegExp): string | undefined {
  const start = scanner.pos;
  if (!scanner.skipSpace() || !scanner.accept(name)) {
    scanner.pos = start;
    return undefined;
  }
  scanner.skipSpace();
  scanner.expect("=");
  scanner.skipSpace();
  const valueStart = scanner.pos;
  const value = scanner.literal(`the ${name}`);
  if (!allowed.test(value)) scanner.fail(`the XML declaration cannot have ${name}="${value}"`, valueStart);
  return value;
}

export interface XmlDeclaration {
  readonly version?: string;
  readonly standalone: boolean;
}

/** Reads `<?xml ...?>` if the text starts with one. An entity's needs an encoding, and a document's a version. */
export function readXmlDeclaration(scanner: Scanner, of: "document" | "entity"): XmlDeclaration {
  if (!scanner.skip(DECLARATION_START)) return { standalone: false };
  const version = field(scanner, "version", /^1\.\d*$/);
  if (version === undefined && of === "document") scanner.fail('the XML declaration must start with version="1.0"');
  const encoding = field(scanner, "encoding", /^[A-Za-z][-.\w]*$/);
  if (encoding === undefined && of === "entity")
    scanner.fail("the XML declaration of a DTD or entity needs an encoding");
  const standalone = of === "document" && field(scanner, "standalone", /^(yes|no)$/) === "yes";
  scanner.skipSpace();
  if (!scanner.accept("?>")) scanner.expected('"?>" after version, encoding and standalone, in that order');
  return { version, standalone };
}
