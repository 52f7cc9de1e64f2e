import { EventEmitter } from "node:events";
import { describe, expect, test } from "vitest";
import { cacheShare } from "../../dist/handlers/shared/cache-shares.js";
import { MemoryBudget, Reservation } from "../../dist/handlers/shared/memory-budget.js";
import { RecentKeys } from "../../dist/handlers/shared/recent-keys.js";
import { CacheLedger } from "../../dist/handlers/xslt/run/thread/cache-ledger.js";
import { threadCount } from "../../dist/handlers/xslt/run/thread/sizing.js";
import { Slots } from "../../dist/handlers/xslt/run/thread/slots.js";

const MIB = 1024 * 1024;
const { signal } = new AbortController();

describe("MemoryBudget", () => {
  function holding(budget, megabytes, use = "work") {
    const reservation = new Reservation();
    expect(budget.tryTake(reservation, megabytes * MIB, use)).toBe(true);
    return reservation;
  }

  test("a request waits until another has finished", async () => {
    const budget = new MemoryBudget(64 * MIB);
    const first = holding(budget, 40);
    const waiting = budget.take(new Reservation(), 40 * MIB, "work", signal);
    expect(budget.used).toBe(40 * MIB);
    budget.releaseAll(first);
    await waiting;
    expect(budget.used).toBe(40 * MIB);
  });

  test("one that has waited long enough gets 503, and one that leaves takes nothing", async () => {
    const budget = new MemoryBudget(64 * MIB, 1);
    const first = holding(budget, 40);
    await expect(budget.take(new Reservation(), 40 * MIB, "work", signal)).rejects.toMatchObject({
      status: 503,
      headers: { "Retry-After": "5" },
      message: expect.stringContaining("MemoryBudget"),
    });
    const client = new AbortController();
    const leaving = budget.take(new Reservation(), 40 * MIB, "work", client.signal);
    client.abort(new Error("left"));
    await expect(leaving).rejects.toThrow("left");
    budget.releaseAll(first);
    expect(budget.used).toBe(0);
  });

  test.each([
    ["upload", false, 413],
    ["fetch", false, 502],
    ["work", false, 500],
    ["work", true, 413],
  ])("%s that could never fit is refused at once", async (use, hasBody, status) => {
    const taking = new MemoryBudget(64 * MIB).take(new Reservation(hasBody), 64 * MIB, use, signal);
    await expect(taking).rejects.toMatchObject({ status });
  });

  test("what a finished request was still waiting for is not lost", async () => {
    const budget = new MemoryBudget(64 * MIB);
    const [first, second] = [holding(budget, 40), new Reservation()];
    const waiting = budget.take(second, 40 * MIB, "fetch", signal);
    budget.releaseAll(second);
    budget.releaseAll(first);
    await waiting;
    expect(budget.used).toBe(0);
  });

  test("two requests do not wait for each other", async () => {
    const budget = new MemoryBudget(64 * MIB);
    const [first, second] = [holding(budget, 25), holding(budget, 25)];
    const waiting = budget.take(first, 20 * MIB, "work", signal);
    await expect(budget.take(second, 20 * MIB, "work", signal)).rejects.toMatchObject({ status: 503 });
    budget.releaseAll(second);
    await waiting;
    expect(first.bytes).toBe(45 * MIB);
  });

  test("where two would wait for each other, the far larger one gives way, though it asked first", async () => {
    const budget = new MemoryBudget(64 * MIB);
    const [growing, ordinary] = [holding(budget, 45), holding(budget, 5)];
    const refused = budget.take(growing, 10 * MIB, "work", signal);
    const waiting = budget.take(ordinary, 10 * MIB, "work", signal);
    await expect(refused).rejects.toMatchObject({ status: 503 });
    budget.releaseAll(growing);
    await waiting;
    expect(budget.used).toBe(15 * MIB);
  });

  test("a request whose wait is over is not refused while a far larger one waits too", async () => {
    const budget = new MemoryBudget(64 * MIB, 1);
    const [growing, ordinary] = [holding(budget, 40), holding(budget, 2)];
    holding(budget, 10);
    const waiting = budget.take(ordinary, 8 * MIB, "work", signal);
    await expect(budget.take(growing, 10 * MIB, "work", signal)).rejects.toMatchObject({ status: 503 });
    budget.releaseAll(growing);
    await waiting;
    expect(ordinary.bytes).toBe(10 * MIB);
  });

  test("uploads leave room for pages, and large requests for small ones", () => {
    const budget = new MemoryBudget(96 * MIB);
    holding(budget, 28, "upload");
    expect(budget.tryTake(new Reservation(), MIB, "upload")).toBe(false);
    holding(budget, 0.1, "upload");
    holding(budget, 55);
    expect(budget.tryTake(new Reservation(), 2 * MIB, "work")).toBe(false);
    holding(budget, 1);
  });
});

test("the shares of all caches add up to CacheSize at most", () => {
  const caches =
    "pages documents programs threads fetchedResources upstreamAnswers smallFiles prologs declaredParameters accessPolicies";
  const total = caches.split(" ").reduce((sum, cache) => sum + cacheShare({ cacheSize: 1e8 }, cache), 0);
  expect(total).toBeLessThanOrEqual(1e8);
  expect(total).toBeGreaterThan(0.99e8);
});

test("threads share one size, and one that has ended leaves its part to the others", () => {
  const ledger = new CacheLedger(100);
  const [first, second] = [new EventEmitter(), new EventEmitter()];
  const grants = [first, second, first, second].map((thread) => ledger.grant(thread, 500));
  expect(grants).toEqual([100, 0, 50, 50]);
  first.emit("exit");
  expect(ledger.grant(second, 500)).toBe(100);
});

test("jobs that may write leave a thread to one that only reads", async () => {
  const slots = new Slots(2, 10);
  const started = [];
  const start = (name, mayWrite) => slots.take(mayWrite, signal).then(() => started.push(name));
  const [, second, reader] = [start("first", true), start("second", true), start("reader", false)];
  await reader;
  expect(started).toEqual(["first", "reader"]);
  slots.release(true);
  await second;
});

test("a small budget has fewer threads, but leaves one beside a writer's", () => {
  expect([32, 128, 192, 4096].map((size) => threadCount(4, size * MIB))).toEqual([2, 2, 3, 4]);
  expect(threadCount(1, 4096 * MIB)).toBe(1);
});

test("RecentKeys knows a key until it is deleted or its time is over", () => {
  const [lasting, expired] = [new RecentKeys(), new RecentKeys(0)];
  for (const keys of [lasting, expired]) keys.add("a");
  expect([lasting.has("a"), lasting.has("b"), expired.has("a")]).toEqual([true, false, false]);
  expect([lasting.delete("a"), lasting.has("a")]).toEqual([true, false]);
});
