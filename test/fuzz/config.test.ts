import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { ExpressionCompiler } from "../../dist/expressions/compiler.js";
import { ExpressionError } from "../../dist/expressions/expression.js";
import { ConfigError, createServer } from "../../dist/index.js";
import { configWith, makeFolder } from "../support/site.js";
import { fuzz, mutated } from "./support.js";

const PI3 = configWith(`Route "/a/:b{/*c}"
Init ResponseHeader Set="A: &env(UNSET,b)" Remove='Server'
Mapping PathMapper From="/" To="." \\
    Action="&dbreplace(response,string,A,$U)"
CheckAccess RefuseFileByMask Mask=“*.bak” Condition="&not(&cmp($m,GET))"
Handle SendFile`);
const YAML = `objects:
  Main: &m { Class: HTTPDispatcherClass, Handlers: [Site], CacheSize: 1 MiB }
  Site:
    Class: FlexibleHandlerClass
    Handle:
      - Redirect: { To: "/&query(a)", Condition: "&regexp(*.xml,$f)" }
      - SendFile
`;
const CONFIG_TOKENS = [..."\"'“”\\<>/=&(,)#:{}[]*-!? \u00a0é", "*m", "<<: ", "__proto__", "&env("];

test.each([
  ["site.pi3", PI3],
  ["site.yaml", YAML],
])("any %s loads, or is refused with a file and line", async (name, sample) => {
  const file = join(makeFolder(), name);
  const loadsOrIsRefused = async (text) => {
    writeFileSync(file, text);
    const server = await createServer(file, { onLog() {} }).catch((error) => error);
    if (!(server instanceof Error)) return server.close();
    expect(server).toBeInstanceOf(ConfigError);
    for (const fault of server.faults) {
      expect(fault).toMatchObject({ file, line: expect.any(Number) });
      expect([TypeError, RangeError]).not.toContain(fault.cause?.constructor);
    }
  };
  await fuzz(fc.asyncProperty(mutated([sample], CONFIG_TOKENS), loadsOrIsRefused), 300);
});

test("any expression compiles, or is refused with an ExpressionError", () => {
  const compiler = new ExpressionCompiler(() => "");
  const pieces =
    "&if( &align( &match( &regexp( &dblookup( &abbrev( &env( &_( & $ $U % ' '' \\ ( ) ) , , a 9999999999 [ *";
  const compilesOrIsRefused = (source) => {
    let expression = { source };
    try {
      expression = compiler.compile(source);
    } catch (error) {
      expect(error).toBeInstanceOf(ExpressionError);
    }
    expect(expression.source).toBe(source);
  };
  return fuzz(
    fc.property(fc.string({ unit: fc.constantFrom(...pieces.split(" ")), maxLength: 14 }), compilesOrIsRefused),
    3000,
  );
});
