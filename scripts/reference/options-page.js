import { PHASES } from "../../dist/handlers/core/contract.js";
import { CLASSES } from "./classes.js";

const cell = (text) => text.replaceAll("|", "\\|");

function row(name, { type, help, traits }) {
  const kind = type.choices?.map((choice) => `\`${choice}\``).join(", ") ?? type.name;
  const repeats = { lines: "; repeatable", words: "; a list" }[traits.repeatable] ?? "";
  const fallback = traits.required ? "required" : traits.default === undefined ? "" : `\`${traits.default}\``;
  return `| ${[name, kind + repeats, fallback, help].map(cell).join(" | ")} |`;
}

function table(options) {
  const rows = Object.entries(options).flatMap(([key, option]) => [
    row(`\`${key}\``, option),
    ...Object.entries(option.traits.args ?? {}).map(([name, argument]) => row(`\`${key}\` … \`${name}=\``, argument)),
  ]);
  return rows.length === 0
    ? "It has no options."
    : ["| Option | Value | Default | Meaning |", "|---|---|---|---|", ...rows].join("\n");
}

function phasesOf({ phases = ["Handle"], mainPhase }) {
  if (phases.length === 0) return "";
  const list = phases.length === PHASES.length ? "all" : phases.join(", ");
  return `\nPhases: ${list}${mainPhase ? ` (${mainPhase} if \`Handlers\` names it directly)` : ""}.`;
}

export function optionsPage() {
  const contents = CLASSES.map(([name]) => `[${name.replace(/Class$/, "")}](#${name.toLowerCase()})`).join(", ");
  const sections = CLASSES.map(
    ([name, type]) => `## ${name}\n\n${type.help}${phasesOf(type)}\n\n${table(type.options ?? {})}\n`,
  );
  return `# Options

<!-- Written by \`npm run reference\` from the classes' schemas. -->

Every built-in class, with its options. [Configuration](configuration.md) explains the syntax and the kinds of value.

${contents}

${sections.join("\n")}`;
}
