// One contender on one workload. The first message sets it up; each later one times a round.
import assert from 'node:assert/strict';
import { CONTENDERS } from './contenders.mjs';
import { isCommon, requestsOf } from './workloads.mjs';

const BATCH = 1000;
const ROUND_MS = 60;

process.once('message', async ({ contender, routes: all, kind }) => {
  const routes = contender === 'routemark' ? all : all.filter(isCommon);
  let router;
  try {
    router = await CONTENDERS[contender](routes);
  } catch {
    return process.send({ out: 'refuses' });
  }
  try {
    for (const { method, path, id, params } of requestsOf(routes, kind, 5000, 1)) {
      const found = router.find(method, path);
      const read = router.params(found);
      assert.deepEqual(read ? [router.id(found), { ...read }] : undefined, params && [id, params]);
    }
  } catch (error) {
    if (contender === 'routemark') throw error;
    return process.send({ out: 'wrong' });
  }
  process.on('message', ({ round }) =>
    process.send({ nanoseconds: time(router, requestsOf(routes, kind, 50 * BATCH, round + 2)) }),
  );
  process.send({});
});

function time(router, requests) {
  const [methods, paths] = [requests.map(({ method }) => method), requests.map(({ path }) => path)];
  const start = performance.now();
  let done = 0;
  while (done < paths.length && performance.now() - start < ROUND_MS) done = batch(router, methods, paths, done);
  return (1e6 * (performance.now() - start)) / done;
}

function batch({ find, params }, methods, paths, from) {
  // Stored where the compiler cannot prove it unused.
  for (let at = from; at < from + BATCH; at++) sink.params = params(find(methods[at], paths[at]));
  return from + BATCH;
}

const sink = (globalThis.sink = { params: undefined });
