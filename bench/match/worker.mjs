// One contender on one workload. The first message sets it up; each later one times a round.
import assert from 'node:assert/strict';
import { CONTENDERS } from './contenders.mjs';
import { isCommon, requestsOf } from './workloads.mjs';

const [BATCH, MOST, ROUND_MS] = [500, 30_000, 40];
const sink = (globalThis.sink = { params: undefined });

process.once('message', async ({ contender, routes: all, kind }) => {
  const routes = contender === 'routemark' ? all : all.filter(isCommon);
  let router;
  try {
    router = await CONTENDERS[contender](routes);
  } catch {
    return process.send({ out: 'refuses' });
  }
  try {
    for (const { method, path, id, params } of Array.from({ length: 5000 }, requestsOf(routes, kind, 1))) {
      const found = router.find(method, path);
      const read = router.params(found);
      assert.deepEqual(read ? [router.id(found), { ...read }] : undefined, params && [id, params]);
    }
  } catch (error) {
    if (contender === 'routemark') throw error;
    return process.send({ out: 'wrong' });
  }
  process.on('message', ({ round }) => process.send({ nanoseconds: time(router, routes, kind, round + 2) }));
  process.send({});
});

/** Each batch is made just before it is timed. As in a server, its paths are then in the cache, and die young. */
function time(router, routes, kind, seed) {
  const next = requestsOf(routes, kind, seed);
  let [elapsed, done] = [0, 0];
  for (; done < MOST && elapsed < ROUND_MS; done += BATCH) {
    const requests = Array.from({ length: BATCH }, next);
    const start = performance.now();
    batch(router, requests);
    elapsed += performance.now() - start;
  }
  return (1e6 * elapsed) / done;
}

function batch({ find, params }, requests) {
  // Stored where the compiler cannot prove it unused.
  for (const { method, path } of requests) sink.params = params(find(method, path));
}
