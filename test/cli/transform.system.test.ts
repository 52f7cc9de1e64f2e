import { describe } from "vitest";
import { runProgram } from "../support/command.js";
import { checkCases } from "./transform-cases.js";

describe("xsltproc does what the tests of pixsl transform expect", () => {
  checkCases((args, options) => runProgram("xsltproc", args, options));
});
