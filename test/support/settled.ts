import { statSync } from "node:fs";
import { vi } from "vitest";
import { UNSETTLED } from "../../dist/engine/resources/dependencies.js";
import { versionOf } from "../../dist/engine/resources/files.js";

/** Waits until a file is old enough to have a version. Until then, nothing that is made from it is cached. */
export const untilSettled = (file) =>
  vi.waitUntil(() => versionOf(statSync(file)).stamp !== UNSETTLED, { interval: 10, timeout: 10_000 });
