import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { CHECKOUT } from "./command.js";
import { makeFolder } from "./site.js";

/** Copies the working files, as a fresh clone has them. Installing the checkout itself would rebuild what other tests run. */
export function copyOfCheckout(ignored = ["node_modules", "dist", ".git"]) {
  const copy = makeFolder();
  for (const name of readdirSync(CHECKOUT).filter((entry) => !ignored.includes(entry))) {
    cpSync(join(CHECKOUT, name), join(copy, name), { recursive: true });
  }
  return copy;
}
