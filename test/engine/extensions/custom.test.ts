import { describe, expect, test } from "vitest";
import { defineFunction, extensionFromObject, stringValue, TransformError } from "../../../dist/index.js";
import { evaluate, prepare, printing, workspace } from "../../support/extensions.js";
import { thrownBy } from "../../support/faults.js";

describe("declared functions", () => {
  const functions = {
    join: defineFunction({
      args: ["nodes", "string?"],
      returns: "string",
      pure: true,
      call: (nodes, separator = ",") => nodes.map(stringValue).join(separator),
    }),
    types: defineFunction({
      args: ["string", "boolean", "number..."],
      returns: "string",
      call: (...values) => JSON.stringify(values),
    }),
    arity: [
      defineFunction({ args: [], returns: "string", call: () => "none" }),
      defineFunction({ args: ["any", "any"], returns: "string", call: () => "two" }),
    ],
    where: defineFunction({
      args: [],
      returns: "string",
      context: true,
      call: ({ node, position, size, location }) => `${node.name.local} ${position}/${size} ${location.line}`,
    }),
    each: defineFunction({
      args: ["nodes", "deferred"],
      returns: "string",
      call: (nodes, value) =>
        nodes.map((node, index) => value({ node, position: index + 1, size: nodes.length })).join(),
    }),
    backwards: defineFunction({ args: ["nodes"], returns: "nodes", call: (nodes) => [...nodes, ...nodes].reverse() }),
    wrong: { args: [], returns: "number", call: () => ({}) },
    later: { args: [], returns: "any", call: () => Promise.reject(new Error("late")) },
    fail: defineFunction({ args: [], returns: "string", call: () => JSON.parse("{") }),
  };
  const extensions = [{ namespace: "urn:my", functions }];

  test.each([
    ["concat(my:join(n), ' ', my:join($f, ''))", "3,1,3 12"],
    ["my:types(n, s, '1', true(), $f)", '["3",true,1,1,12]'],
    ["concat(my:arity(), my:arity(1, 2))", "nonetwo"],
    ["n[my:where() = 'n 2/3 2']", "[n=1]"],
    ["my:each(n, . * position() + last())", "6,5,12"],
    ["my:each(none, my:fail())", ""],
    ["my:backwards(t)", "[t=X][t=Y]"],
    [
      "concat(function-available('my:join'), function-available('my:constructor'), function-available('str:__proto__'))",
      "truefalsefalse",
    ],
  ])("%s is %j", (expression, expected) => {
    expect(evaluate(expression, { extensions })).toBe(expected);
  });

  test.each([
    ["my:join('text')", /node-set.*string.*my:join/],
    ["my:arity(1)", /my:arity.*argument/],
    ["my:wrong()", /my:wrong.*number/],
    ["my:later()", /my:later.*promise/i],
    ["my:toString()", /unknown function my:toString/],
  ])("%s is refused at its place", (expression, message) => {
    const error = thrownBy(() => evaluate(expression, { extensions }));
    expect(error).toMatchObject({ line: 2, reason: expect.stringMatching(message) });
  });

  test("what one throws is the cause of a located error", () => {
    const error = thrownBy(() => evaluate("my:fail()", { extensions }));
    expect(error).toBeInstanceOf(TransformError);
    expect(error).toMatchObject({ line: 2, cause: expect.any(SyntaxError) });
  });

  test("only a call that is reached, and not pure, keeps a page from being stored", () => {
    const impurityOf = (expression) => prepare(printing(expression), { extensions })().impurity;
    expect(["my:join(n)", "my:arity()", "none and my:arity()"].map(impurityOf)).toEqual(["none", "other", "none"]);
  });
});

test("an element runs its content as often as it likes, and the fallback is for those that are missing", () => {
  const repeat = {
    attributes: { times: "expression", mark: "template" },
    run(context) {
      for (let count = context.attribute("times"); count > 0; count--) context.write([context.content().root]);
      context.write(context.attribute("mark"));
    },
  };
  const body = `<my:repeat times="count(t)" mark="({n})"><xsl:value-of select="$f"/><xsl:fallback>no</xsl:fallback></my:repeat>
    <my:constructor><xsl:fallback>fallback</xsl:fallback></my:constructor>`;
  const extensions = [{ namespace: "urn:my", elements: { repeat } }];
  expect(prepare(body, { extensions })().result.text).toBe("1212(3)fallback");
});

describe("an object's methods", () => {
  class Base {
    inherited = () => "own property";
    toHTMLText(text) {
      return `<${text}>`;
    }
  }

  class Shop extends Base {
    #symbol = "€";
    formatPrice(cents) {
      return this.#symbol + (cents / 100).toFixed(2);
    }
    snake_case() {}
    words(text) {
      return text.split(" ");
    }
    basket() {
      return new Set([1, 2]);
    }
    sizeOf(basket) {
      return basket.size;
    }
    catalog() {
      return workspace().parse("<c>book</c>");
    }
    count(nodes) {
      return nodes.length;
    }
    async later() {
      throw new Error("rejected");
    }
    _secret() {}
    get getter() {
      throw new Error("a getter ran");
    }
  }

  const extensions = [
    extensionFromObject("urn:my", new Shop(), { pure: true, methods: { count: { args: ["nodes"] } } }),
  ];

  test.each([
    ["concat(my:format-price(n), my:formatPrice(150))", "€0.03€1.50"],
    ["concat(my:to-html-text($f), my:inherited())", "<12>own property"],
    ["count(my:snake_case())", "0"],
    ["my:words('a b')", "[=a][=b]"],
    ["my:size-of(my:basket())", "2"],
    ["my:catalog()/c", "[c=book]"],
    ["my:count(n)", "3"],
  ])("%s is %j", (expression, expected) => {
    expect(prepare(printing(expression), { extensions })()).toMatchObject({
      result: { text: expected },
      impurity: "none",
    });
  });

  test.each(["_secret", "secret", "getter", "constructor", "toString", "__proto__"])("%s is not offered", (name) => {
    expect(evaluate(`function-available('my:${name}')`, { extensions })).toBe("false");
  });

  test("mistakes are named", () => {
    expect(() => evaluate("my:later()", { extensions })).toThrow("returned a promise");
    expect(() => extensionFromObject("urn:my", {}, { methods: { typo: {} } })).toThrow('"typo" is declared');
  });
});
