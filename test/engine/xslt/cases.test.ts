import { expect, test } from "vitest";
import { transformFiles } from "../../support/stylesheets.js";
import { CASES } from "./cases.js";

test.for(CASES)("%s", async ([, files]) => {
  expect((await transformFiles(files)).text).toMatchSnapshot();
});
