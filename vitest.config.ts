import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

// Node loads the built package itself, so that tests see what users and worker threads see.
const shared = {
  testTimeout: 30_000,
  hookTimeout: 30_000,
  expect: { poll: { timeout: 10_000 } },
  server: { deps: { external: [/\/dist\//] } },
};
const systemTests = "test/**/*.system.test.ts";

export default defineConfig({
  test: {
    maxWorkers: availableParallelism(),
    coverage: { include: ["dist/**/*.js"], exclude: ["dist/{bench,browser}/**"], reporter: ["text-summary", "html"] },
    projects: [
      // Loading and warming up the package takes longer than most files' tests, so files share a process.
      { test: { ...shared, name: "unit", include: ["test/**/*.test.ts"], exclude: [systemTests], isolate: false } },
      { test: { ...shared, name: "system", include: [systemTests], testTimeout: 120_000 } },
    ],
  },
});
