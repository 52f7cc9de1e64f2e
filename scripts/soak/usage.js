import { readdirSync, readFileSync } from "node:fs";

function ownUsage(pid) {
  const status = readFileSync(`/proc/${pid}/status`, "utf8");
  return {
    parent: Number(/^PPid:\s+(\d+)/m.exec(status)[1]),
    megabytes: Number(/^VmRSS:\s+(\d+)/m.exec(status)?.[1] ?? 0) / 1024,
    peak: Number(/^VmHWM:\s+(\d+)/m.exec(status)?.[1] ?? 0) / 1024,
    descriptors: readdirSync(`/proc/${pid}/fd`).length,
  };
}

function allProcesses() {
  return readdirSync("/proc")
    .filter((name) => /^\d+$/.test(name))
    .flatMap((pid) => {
      try {
        return { pid: Number(pid), ...ownUsage(pid) };
      } catch {
        // It has just ended, or it is another user's.
        return [];
      }
    });
}

/** The resident memory and open file descriptors of a process and all its descendants, and the highest peak of one. */
export function usageOf(root) {
  const processes = allProcesses();
  const family = processes.filter(({ pid }) => pid === root);
  for (const { pid } of family) family.push(...processes.filter(({ parent }) => parent === pid));
  const total = (measure) => family.reduce((sum, member) => sum + member[measure], 0);
  const peak = Math.max(...family.map((member) => member.peak));
  return { megabytes: total("megabytes"), descriptors: total("descriptors"), peak };
}

/** The lowest and the median value in each fifth of a series. */
export function trendOf(series) {
  const fifths = [0, 1, 2, 3, 4].map((n) =>
    series.slice((n * series.length) / 5, ((n + 1) * series.length) / 5).sort((a, b) => a - b),
  );
  const at = (share) => fifths.map((part) => Math.round(part[Math.floor(share * part.length)]));
  return { lowest: at(0), median: at(0.5) };
}
