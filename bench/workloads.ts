import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

export const MAIN = fileURLToPath(new URL("../cli/pixsl.cjs", import.meta.url));

export function stylesheetFile(name: string): string {
  return fileURLToPath(new URL(`../../bench/stylesheets/${name}.xsl`, import.meta.url));
}

/** page.xsl with 20 KB of style and script in its head, as the stylesheets of feeds and sitemaps have. */
export function styledStylesheet(): string {
  const lines = (count: number, line: (index: number) => string) =>
    Array.from({ length: count }, (_, index) => line(index)).join("\n");
  const style = lines(300, (index) => `.shelf-${index} > a::after { content: "→"; margin: ${index}px; }`);
  const script = lines(80, (index) => `function show${index}(row) { row.hidden = row.rowIndex < ${index}; }`);
  const head = `<style><![CDATA[${style}]]></style><script><![CDATA[${script}]]></script></head>`;
  return readFileSync(stylesheetFile("page"), "utf8").replace("</head>", head);
}

const WORDS = "amber birch copper delta ember fjord granite harbour indigo juniper kelp lichen marble nickel".split(
  " ",
);

/** A catalogue of about this many bytes. The same size always gives the same one. */
export function catalogue(size: number): string {
  let seed = 1;
  const below = (limit: number): number => {
    seed = (seed * 48_271) % 2_147_483_647;
    return seed % limit;
  };
  const words = (count: number) => Array.from({ length: count }, () => WORDS[below(WORDS.length)]).join(" ");
  const items: string[] = [];
  for (let length = 0; length < size; length += items[items.length - 1].length) {
    items.push(`  <item id="i${items.length}" shelf="s${below(Math.ceil(size / 5000))}">
    <name>${words(2)} ${below(100_000)}</name>
    <price>${below(200_000) / 100}</price>
    <stock>${below(100)}</stock>
    <notes>${words(6)} <em>${words(1)}</em> &amp; ${words(5)}</notes>
  </item>\n`);
  }
  return `<catalogue>\n${items.join("")}</catalogue>\n`;
}

export function isInstalled(program: string): boolean {
  return spawnSync(program, ["--version"]).error === undefined;
}

/** Runs a program to its end, and gives what it wrote to standard error. */
export function reportOf(program: string, args: readonly string[]): string {
  const { status, stderr } = spawnSync(program, args, { encoding: "utf8" });
  if (status !== 0) throw new Error(`${program} ${args.join(" ")} failed:\n${stderr}`);
  return stderr;
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export const ROUNDS = 7;

/** The median time of some work, after as many rounds again that warm it up. */
export async function milliseconds(work: () => unknown): Promise<number> {
  const times: number[] = [];
  for (let round = 0; round < 2 * ROUNDS; round++) {
    const start = performance.now();
    await work();
    times.push(performance.now() - start);
  }
  return median(times.slice(ROUNDS));
}

export function printRow(first: string, ...cells: (string | number)[]): void {
  const shown = cells.map((cell) => (typeof cell === "number" ? cell.toFixed(cell < 100 ? 1 : 0) : cell).padStart(14));
  console.log(first.padEnd(14) + shown.join(""));
}
