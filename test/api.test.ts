// Programs, configs and scripts depend on all that these snapshots record. A change may add to them, and nothing else.
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { CLASSES } from "../scripts/reference/classes.js";
import { CHECKOUT, MAIN } from "./support/command.js";
import { exportedDeclarations } from "./support/public-api.js";

const matchesRecord = (lines, name) => expect(`${lines.join("\n")}\n`).toMatchFileSnapshot(`__snapshots__/${name}.txt`);

test("the exports and their types are those on record", () =>
  matchesRecord(exportedDeclarations(`${CHECKOUT}dist`), "exports"));

function describeOptions(owner, options = {}) {
  return Object.entries(options).flatMap(([key, { type, traits }]) => {
    const { args, ...rest } = traits;
    const facts = [type.choices?.join("|") ?? type.name, ...Object.entries(rest).map((fact) => fact.join("="))];
    return [`${owner} ${key}: ${facts.join(", ")}`, ...describeOptions(`${owner} ${key}`, args)];
  });
}

test("the classes and their options are those on record", () =>
  matchesRecord(
    CLASSES.flatMap(([name, { options }]) => [name, ...describeOptions(name, options)]),
    "options",
  ));

async function describeCommand(command) {
  const { stdout } = await promisify(execFile)(process.execPath, [MAIN, command, "--help"]);
  return [command, ...[...new Set(stdout.match(/(?<=[ ,])--?[a-zA-Z][\w-]*/g))].sort()].join(" ");
}

test("the commands and their flags are those on record", async () => {
  const commands = ["serve", "init", "check", "build", "transform", "xpath"];
  await matchesRecord(await Promise.all(commands.map(describeCommand)), "flags");
});
