import { createRequire } from "node:module";
import { Command, InvalidArgumentError, Option } from "commander";
import { messageOf } from "../config/errors.js";

const SITE = "a folder or a config file (default: ./site.pi3 or ./site.yaml, or else this folder)";

function port(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError("It must be a number from 0 to 65535.");
}

/** The flags that `serve`, `build` and `check` share. Each sets an option of the config; see site.ts. */
function siteCommand(program: Command, name: string, description: string): Command {
  const choice = (flags: string, help: string, words: string[]) => new Option(flags, help).choices(words);
  return program
    .command(name)
    .description(description)
    .argument("[site]", SITE)
    .addOption(choice("--audience <who>", "who gets pages; others get the XML", ["all", "browsers", "auto"]))
    .addOption(choice("--engine <name>", "saxon runs XSLT 2.0 and 3.0, on the optional SaxonJS", ["pixsl", "saxon"]))
    .option("--xslt-processor [when]", "give browsers an XSLTProcessor: yes, no, or auto if the site mentions it")
    .option("--recover", "repair broken XML as feed readers do, with a warning")
    .option("--clean-urls", "serve about.xml at /about");
}

/** Runs a command line, and returns the exit code. */
export async function run(args: readonly string[]): Promise<number> {
  const { version, description } = createRequire(import.meta.url)("../../package.json");
  const program = new Command("pixsl").description(description).version(version);
  let exitCode = 0;

  siteCommand(program, "serve", "serve a site")
    .option("-p, --port <number>", "the port; 0 picks a free one (default: 8080)", port)
    .option("--host <address>", "the address to listen on; * for all (default: 127.0.0.1)")
    .option("--workers <number>", 'how many processes serve, or "auto" (default: 1)')
    .option("--dev", "show errors with their source, and reload pages when a file changes")
    .option("--upstream <url>", "transform the XML that another server sends")
    .option("--preserve-host", "send the visitor's Host header to the upstream")
    .option("--trust-certificate <file>", "trust this certificate for the upstream, whatever name it bears")
    .addOption(new Option("--log-format <name>", "json writes both logs as JSON lines").choices(["text", "json"]))
    .action(async (site, options) => (await import("./serve.js")).serve(site, options));

  program
    .command("init")
    .description("write a starter site and its config")
    .argument("[folder]", "where to write it", ".")
    .action(async (folder) => (await import("./init.js")).init(folder));

  siteCommand(program, "check", "list the errors in a config, its documents and its stylesheets")
    .option("--strict", "exit with 1 for warnings too")
    .addOption(new Option("--format <name>", "json is for editors and CI").choices(["text", "json"]))
    .action(async (site, options) => {
      exitCode = await (await import("./check.js")).check(site, options);
    });

  siteCommand(program, "build", "write a site as static files")
    .requiredOption("-o, --out <folder>", "where to write it")
    .option("--url <address>", "where it will be published, so that full addresses and feeds are kept working too")
    .option("--keep-xml", "publish each page's XML byte for byte, though it then does not lead to the page")
    .option("--forward-feeds", "let feeds and sitemaps lead a person to their pages, as other XML does")
    .option("--clean", "remove what an earlier build wrote there and this one does not")
    .action(async (site, options) => {
      exitCode = await (await import("./build.js")).build(site, options);
    });

  // main.ts runs these two; they are here for the list of commands.
  program
    .command("transform")
    .description("apply a stylesheet to files, as xsltproc does")
    .argument("[stylesheet]")
    .argument("[file...]");
  program
    .command("xpath")
    .description("print what an XPath expression selects")
    .argument("<expression>")
    .argument("<file>");

  try {
    await program.parseAsync(args, { from: "user" });
    return exitCode;
  } catch (error) {
    // A message that starts with its file and line stays so, for editors.
    console.error(messageOf(error).replace(/^(?!.+?:\d+: )/, "pixsl: "));
    return 1;
  }
}
