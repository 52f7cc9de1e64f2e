import { expect, test } from "vitest";
import { CHECKOUT, runProgram } from "../support/command.js";

test("a short soak gives no wrong answer", () => {
  // So short a run is mostly warm-up, and shows only a steep leak.
  const args = ["scripts/soak.js", "--seconds", "25", "--rate", "30", "--reload", "5", "--growth", "1.75"];
  const { status, stdout, stderr } = runProgram(process.execPath, args, { cwd: CHECKOUT, timeout: 110_000 });
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  expect(stdout).toMatch(/7\d\d requests, \d+ edits, 4 reloads/);
});
