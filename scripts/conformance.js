// Compares `pixsl transform` with xsltproc on every NAME.xsl that has a NAME.xml, as the tests of libxslt and Xalan do:
//   npm run conformance -- FOLDER
// It exits with 1 if a result differs, or if pixsl refuses what xsltproc runs.
import { execFile } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import { basename, dirname, join, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const PIXSL = fileURLToPath(new URL("../dist/cli/pixsl.cjs", import.meta.url));
const TIME_LIMIT_MS = 60_000;
const EXCERPT_LENGTH = 60;

/** Each verdict, and whether it counts as a failure. */
const VERDICTS = new Map([
  ["identical", false],
  ["equivalent", false],
  ["refused by both", false],
  ["refused only by xsltproc", false],
  ["refused only by pixsl", true],
  ["different", true],
]);

function stop(message) {
  console.error(message);
  process.exit(2);
}

/** Older releases of libxslt keep the sources of the general tests in a folder named docs. */
function pairsIn(folder) {
  const stylesheets = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".xsl"));
  return stylesheets.sort().flatMap((name) => {
    const stylesheet = join(folder, name);
    const sourceName = `${basename(name, ".xsl")}.xml`;
    const source = [".", "../docs"].map((place) => join(dirname(stylesheet), place, sourceName)).find(existsSync);
    return source === undefined ? [] : [{ stylesheet, source }];
  });
}

/** Neither program may use the network or write files. */
function transform(command, { stylesheet, source }) {
  const [program, ...args] = [...command, "--nonet", "--nowrite", stylesheet, source];
  const options = { encoding: "latin1", timeout: TIME_LIMIT_MS, maxBuffer: 2 ** 28 };
  return new Promise((settle) => {
    execFile(program, args, options, (error, output, messages) => {
      if (error?.code === "ENOENT") stop(`${program} is not installed`);
      settle({ isRefused: error !== null, output, messages });
    });
  });
}

const START_TAG = /<([^\s<>!?/]+)((?:\s+[^\s=<>]+(?:="[^"]*")?)*)\s*(\/?)>/g;
const MARKUP_CHARACTER = /[<>&"]/;

/** Removes differences of spelling: the order of attributes, character references, and the form of an empty element. */
function normalized(output) {
  const text = Buffer.from(output, "latin1").toString();
  const decoded = (text.includes("\uFFFD") ? output : text).replace(/&#(x[\da-f]+|\d+);/gi, (whole, digits) => {
    const character = String.fromCodePoint(Number(`0${digits}`));
    return MARKUP_CHARACTER.test(character) ? whole : character;
  });
  return decoded.replace(START_TAG, (_tag, name, attributes, slash) => {
    const sorted = (attributes.match(/[^\s=]+(?:="[^"]*")?/g) ?? []).sort();
    return `<${[name, ...sorted].join(" ")}>${slash && `</${name}>`}`;
  });
}

function firstDifference(expected, actual) {
  let at = 0;
  while (expected[at] === actual[at]) at++;
  const start = Math.max(0, at - EXCERPT_LENGTH / 3);
  const [left, right] = [expected, actual].map((text) => JSON.stringify(text.slice(start, start + EXCERPT_LENGTH)));
  return `xsltproc ${left}, pixsl ${right}`;
}

async function compare(pair) {
  const expected = await transform(["xsltproc"], pair);
  const actual = await transform([process.execPath, PIXSL, "transform"], pair);
  if (expected.isRefused) return { verdict: actual.isRefused ? "refused by both" : "refused only by xsltproc" };
  if (actual.isRefused) return { verdict: "refused only by pixsl", detail: actual.messages.trim().split("\n").at(-1) };
  if (expected.output === actual.output) return { verdict: "identical" };
  const [left, right] = [expected.output, actual.output].map(normalized);
  return left === right ? { verdict: "equivalent" } : { verdict: "different", detail: firstDifference(left, right) };
}

if (process.argv.length !== 3) stop("usage: npm run conformance -- FOLDER");
// npm runs a script in the project's folder, and tells in INIT_CWD where it was called.
const folder = resolve(process.env.INIT_CWD ?? ".", process.argv[2]);
if (!existsSync(folder)) stop(`${folder} does not exist`);
const pairs = pairsIn(folder);
if (pairs.length === 0) stop(`${folder} has no NAME.xsl with a NAME.xml beside it`);

const counts = new Map([...VERDICTS.keys()].map((verdict) => [verdict, 0]));
const queue = pairs.values();
async function work() {
  for (const pair of queue) {
    const { verdict, detail } = await compare(pair);
    counts.set(verdict, counts.get(verdict) + 1);
    if (!VERDICTS.get(verdict)) continue;
    console.log(`${relative(folder, pair.stylesheet)}: ${verdict}: ${detail}`);
    process.exitCode = 1;
  }
}
await Promise.all(Array.from({ length: availableParallelism() }, work));
console.log(`${pairs.length} pairs: ${[...counts].map(([verdict, count]) => `${count} ${verdict}`).join(", ")}`);
