import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";

const withoutComments = (code) => code.replace(/\/\*[\s\S]*?\*\/\s*/g, "");

/** The declarations of one name in a .d.ts file, without private members. Each starts at the left margin. */
function declarationOf(file, name) {
  const statements = withoutComments(readFileSync(file, "utf8")).split(/^(?=[a-z])/m);
  const declares = new RegExp(`^export (?:declare )?(?:abstract )?(?:class|interface|type|function|const) ${name}\\b`);
  const found = statements.filter((statement) => declares.test(statement));
  if (found.length === 0) throw new Error(`${file} does not declare ${name}`);
  return found
    .join("")
    .replace(/^\s+private .*\n/gm, "")
    .replace(/import\("[^"]*"\)\./g, "")
    .replace(/^export (declare )?/gm, "")
    .trim();
}

/** The declaration of everything that a built package exports, sorted by name. */
export function exportedDeclarations(dist) {
  const index = join(dist, "index.d.ts");
  const exported = [...readFileSync(index, "utf8").matchAll(/export (?:type )?\{([^}]*)\} from "(.*?)\.js"/g)].flatMap(
    ([, names, path]) =>
      names
        .match(/\w+(?=\s*(?:,|$))/g)
        .map((name) => [name, declarationOf(join(dirname(index), `${path}.d.ts`), name)]),
  );
  return exported.sort(([a], [b]) => (a < b ? -1 : 1)).map(([, declaration]) => declaration);
}
