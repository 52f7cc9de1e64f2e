// npm runs this to build a checkout. `npm install ../pixsl` does so without installing the checkout's own packages.
import { execSync } from "node:child_process";
import { existsSync } from "node:fs";

const run = (command) => execSync(command, { stdio: "inherit" });

if (!existsSync("node_modules/typescript")) run("npm ci --ignore-scripts --include=dev --global=false --prefix .");
run("npm run build");
