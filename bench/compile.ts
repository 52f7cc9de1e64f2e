import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { compileStylesheet } from "../index.js";
import {
  catalogue,
  isInstalled,
  MAIN,
  milliseconds,
  printRow,
  reportOf,
  styledStylesheet,
  stylesheetFile,
} from "./workloads.js";

/** Debian's package docbook-xsl. */
const DOCBOOK = "/usr/share/xml/docbook/stylesheet/docbook-xsl/html/docbook.xsl";
const ARTICLE = "<article><title>Title</title><section><title>Section</title><para>Text.</para></section></article>";

/**
 * Times what the first visitor waits for. A template is compiled when it is first used, so "first page" compiles the
 * stylesheet and runs it once. "command" does the same in a new process.
 */
export async function benchCompile(folder: string): Promise<void> {
  const [styled, source, article] = ["styled.xsl", "source.xml", "article.xml"].map((name) => join(folder, name));
  writeFileSync(styled, styledStylesheet());
  writeFileSync(source, catalogue(5000));
  writeFileSync(article, ARTICLE);
  const cases = [
    ["page", stylesheetFile("page"), source],
    ["styled", styled, source],
    ["DocBook", DOCBOOK, article],
  ];
  const compares = isInstalled("xsltproc");
  printRow("milliseconds", "load", "first page", "command", ...(compares ? ["xsltproc"] : []));
  for (const [name, stylesheet, file] of cases.filter(([, stylesheet]) => existsSync(stylesheet))) {
    const options = { roots: [folder, join(stylesheet, "../..")] };
    const load = () => compileStylesheet({ file: stylesheet }, options);
    const args = ["--nonet", "-o", join(folder, "result"), stylesheet, file];
    printRow(
      name,
      await milliseconds(load),
      await milliseconds(async () => (await load()).transform({ file }, options)),
      await milliseconds(() => reportOf(process.execPath, [MAIN, "transform", ...args])),
      ...(compares ? [await milliseconds(() => reportOf("xsltproc", args))] : []),
    );
  }
}
