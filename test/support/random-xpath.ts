import fc from "fast-check";

// Generators of small documents and of well-typed XPath over them. Few names and values, so that things match.

const pick = (...choices) => fc.constantFrom(...choices);
export const spell = (strings, ...parts) =>
  fc.tuple(...parts).map((values) => strings.reduce((text, piece, index) => text + values[index - 1] + piece));
export const some = (part, most, separator = "", fewest = 0) =>
  fc.array(part, { minLength: fewest, maxLength: most }).map((parts) => parts.join(separator));

const NAME = pick("a", "b", "c");
const WORD = pick("1", "2", "3", "10", "x", "y z", " 2 ");

function element(depth) {
  const attributes = fc.dictionary(pick("i", "j"), WORD, { maxKeys: 2 });
  const leaf = fc.oneof({ weight: 4, arbitrary: WORD }, pick("<!--n-->", "<?p q?>"));
  const content =
    depth === 0 ? some(leaf, 1) : some(fc.oneof({ weight: 3, arbitrary: element(depth - 1) }, leaf), 4, "", 1);
  return fc.tuple(NAME, attributes, content).map(([name, pairs, inside]) => {
    const written = Object.entries(pairs).map(([key, value]) => ` ${key}="${value}"`);
    return `<${name}${written.join("")}>${inside}</${name}>`;
  });
}

export const documents = element(3);

export const ALL_AXES = `child descendant descendant-or-self parent ancestor ancestor-or-self self following-sibling
  preceding-sibling following preceding`.split(/\s+/);

/** A predicate that keeps all nodes but attributes, from which other evaluators take some axes wrongly. */
export const NO_ATTRIBUTES = "[count(. | ../@*) != count(../@*)]";

/** `extras` adds expressions of each type, such as variables. `ordersBooleans` lets `<` compare them too. */
export function expressions(extras = {}, { axes = ALL_AXES, ordersBooleans = true } = {}) {
  const often = (weight, arbitrary) => ({ weight, arbitrary });
  const levels = [];
  const level = (depth) => (levels[depth] ??= build(depth));
  const test = pick("a", "b", "c", "*", "*", "node()", "text()");
  const comparator = pick("=", "!=", "<", "<=", ">", ">=");

  function build(depth) {
    const simple = {
      nodes: pick(
        ".",
        "child::*",
        "a",
        "b",
        "@i",
        "@*",
        "..",
        "//a",
        "//b",
        "/*",
        "node()",
        "//@j",
        ...(extras.nodes ?? []),
      ),
      number: pick("1", "2", "3", "0", "0.5", "position()", "last()", ...(extras.number ?? [])),
      string: pick("'1'", "'2'", "'x'", "''", "'a'", "name()", "string()", ...(extras.string ?? [])),
      boolean: pick("true()", "false()", ...(extras.boolean ?? [])),
    };
    if (depth === 0) return { ...simple, any: fc.oneof(...Object.values(simple)) };
    const { nodes, number, string, boolean, any } = level(depth - 1);
    const ordered = ordersBooleans ? any : fc.oneof(nodes, number, string);
    const predicate = fc.oneof(pick("1", "2", "last()"), any, boolean, spell`position() ${comparator} ${number}`);
    const predicates = some(spell`[${predicate}]`, 2);
    const step = fc.oneof(
      often(3, spell`${pick(...axes)}::${test}${predicates}`),
      often(2, spell`${pick("a", "b", "c", "./*", "node()", "text()")}${predicates}`),
    );
    const path = spell`${pick("", "", "", "/", "//", ".//")}${some(step, 3, "/", 1)}${pick("", "", "", "/@i", "/@*", "//*")}`;
    const typed = {
      nodes: fc.oneof(
        simple.nodes,
        often(4, path),
        spell`(${nodes} | ${nodes})`,
        spell`(${nodes})${predicates}`,
        spell`(${nodes})${pick(NO_ATTRIBUTES)}/${step}`,
      ),
      number: fc.oneof(
        simple.number,
        spell`count(${nodes})`,
        spell`sum(${nodes})`,
        spell`(${any} ${pick("+", "-", "*", "mod")} ${any})`,
        spell`${pick("floor", "ceiling", "number")}(${any})`,
        spell`string-length(${any})`,
      ),
      string: fc.oneof(
        simple.string,
        spell`${pick("string", "normalize-space")}(${any})`,
        spell`name(${nodes})`,
        spell`${pick("concat", "substring-before", "substring-after")}(${any}, ${any})`,
        spell`substring(${string}, ${number}${fc.oneof(pick(""), spell`, ${number}`)})`,
        spell`translate(${any}, ${string}, ${string})`,
      ),
      boolean: fc.oneof(
        often(2, spell`(${any} ${pick("=", "!=")} ${any})`),
        often(2, spell`(${ordered} ${comparator} ${ordered})`),
        spell`(${any} ${pick("and", "or")} ${any})`,
        spell`${pick("not", "boolean")}(${any})`,
        spell`${pick("contains", "starts-with")}(${any}, ${any})`,
      ),
    };
    return { ...typed, any: fc.oneof(often(2, typed.nodes), typed.number, typed.string, typed.boolean) };
  }
  return level;
}
