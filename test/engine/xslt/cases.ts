import { SOURCE } from "../../support/stylesheets.js";
import { INSTRUCTION_CASES } from "./instruction-cases.js";
import { REAL_CASES } from "./real-cases.js";

/** The name and files of each case. Its result is a snapshot, which the system test holds against xsltproc. */
export const CASES = Object.entries({ ...REAL_CASES, ...INSTRUCTION_CASES }).map(([name, files]) => [
  name,
  { "source.xml": SOURCE, ...files },
]);
