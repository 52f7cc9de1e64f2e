import { DOMParser } from "@xmldom/xmldom";
import fc from "fast-check";
import { expect, test } from "vitest";
import xpath from "xpath";
import { evaluateXPath } from "../../../dist/engine/xpath/standalone.js";
import { parseXml } from "../../../dist/index.js";
import { ALL_AXES, documents, expressions } from "../../support/random-xpath.js";

const RUNS = Number(process.env.RUNS ?? 1500);

function ourPath(node) {
  if (node.parent === null) return "";
  if (node.kind === 2) return `${ourPath(node.parent)}/@${node.name.local}`;
  let place = 0;
  for (let before = node.previous; before !== null; before = before.previous) place++;
  return `${ourPath(node.parent)}/${place}`;
}

function theirPath(node) {
  if (node.nodeType === 2) return `${theirPath(node.ownerElement)}/@${node.name}`;
  return node.parentNode ? `${theirPath(node.parentNode)}/${[...node.parentNode.childNodes].indexOf(node)}` : "";
}

const comparable = (value, pathOf) => (Array.isArray(value) ? value.map(pathOf) : value === 0 ? 0 : value);

test("random expressions over random trees agree with another evaluator", async () => {
  // That evaluator is wrong on two axes, and where `<` compares a boolean with nodes. xsltproc checks those.
  const axes = ALL_AXES.filter((axis) => axis !== "following" && axis !== "preceding");
  await fc.assert(
    fc.asyncProperty(documents, expressions({}, { axes, ordersBooleans: false })(3).any, async (text, expression) => {
      const ours = evaluateXPath(expression, (await parseXml({ text })).root.firstChild);
      const theirs = xpath.select(expression, new DOMParser().parseFromString(text, "text/xml").documentElement);
      expect(comparable(ours, ourPath)).toEqual(comparable(theirs, theirPath));
    }),
    { seed: 1, numRuns: RUNS },
  );
}, 120_000);
