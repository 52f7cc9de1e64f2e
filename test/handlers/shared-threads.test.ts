import { expect, test } from "vitest";
import { SharedThreads } from "../../dist/handlers/shared/threads.js";

function siteUsing(threads) {
  const site = {
    onClose(close) {
      site.close = close;
    },
  };
  threads.addUser(site);
  return site;
}

test("a reloaded site shares the old one's threads, which end when the last site closes", async () => {
  const module = new URL(
    "data:text/javascript,import {threadId} from 'node:worker_threads'; export default () => threadId",
  );
  const shared = new SharedThreads({ module, maxThreads: 1 });
  const threadId = async () => (await shared.get()).run();
  const [old, reloaded] = [siteUsing(shared), siteUsing(shared)];
  const first = await threadId();
  await old.close();
  expect(await threadId()).toBe(first);
  const pool = await shared.get();
  await reloaded.close();
  expect(pool.threads).toEqual([]);
});
