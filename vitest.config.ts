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
    projects: [
      { test: { ...shared, name: "unit", include: ["test/**/*.test.ts"], exclude: [systemTests] } },
      { test: { ...shared, name: "system", include: [systemTests], testTimeout: 120_000 } },
    ],
  },
});
