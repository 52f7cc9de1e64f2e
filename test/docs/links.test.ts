import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { CHECKOUT } from "../support/command.js";
import { ALL_PAGES, MANUAL, proseOf, readPage } from "../support/manual.js";

/** The anchors that GitHub and npm give to a page's headings. */
const anchorsOf = (page) =>
  Array.from(proseOf(page).matchAll(/^#+ (.*)/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, "")
      .replaceAll(" ", "-"),
  );

function linksOf(page) {
  const addresses = Array.from(
    proseOf(page)
      .replace(/`[^`\n]*`/g, "code")
      .matchAll(/\]\(([^)\s]+)\)/g),
    ([, address]) => address,
  );
  return addresses
    .filter((address) => !URL.canParse(address))
    .map((address) => {
      const [path, anchor] = address.split("#");
      return { address, anchor, file: path ? posix.join(posix.dirname(page), path) : page };
    });
}

test.each(ALL_PAGES)("the links of %s lead to a file that is in the package, and to a heading", (page) => {
  const packed = ["README.md", "LICENSE", ...JSON.parse(readPage("package.json")).files];
  const isSound = ({ file, anchor }) =>
    existsSync(join(CHECKOUT, file)) &&
    packed.includes(file.split("/")[0]) &&
    (anchor === undefined || anchorsOf(file).includes(anchor));
  expect(linksOf(page).filter((link) => !isSound(link))).toEqual([]);
});

test("the index links to every page of the manual", () => {
  const reached = ["README.md", "docs/README.md"].flatMap((page) => [page, ...linksOf(page).map(({ file }) => file)]);
  expect(reached).toEqual(expect.arrayContaining(MANUAL));
});
