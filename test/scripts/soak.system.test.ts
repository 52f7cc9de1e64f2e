import { expect, test } from "vitest";
import { CHECKOUT, runProgram } from "../support/command.js";

test("a short soak gives no wrong answer", () => {
  // It goes on until every kind of visit has been made, at whatever pace the machine allows.
  const args = ["scripts/soak.js", "--seconds", "4", "--rate", "200", "--open", "6"];
  const { status, stdout, stderr } = runProgram(process.execPath, args, { cwd: CHECKOUT, timeout: 110_000 });
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  expect(stdout).toMatch(/\d{3} requests, [1-9]\d* edits, [1-9]\d* reloads/);
});
