// npm run soak -- [number of requests]
import assert from 'node:assert/strict';
import { worker } from '../support.mjs';
import { soakLimits } from './limits.mjs';
import { soakMixed } from './mixed.mjs';
import { soakStreams } from './streams.mjs';

const total = Number(process.argv[2] ?? 1_000_000);
assert(total >= 10_000 && total <= 10_000_000, 'Give a number of requests from 10,000 to 10,000,000');

await soakStreams();
for (const soak of [soakLimits, soakMixed]) {
  const server = worker(new URL('server.mjs', import.meta.url), [], {
    execArgv: ['--expose-gc', '--max-old-space-size=256'],
  });
  try {
    await soak(server, (await server.next()).port, total);
    console.log(`\nThe server's resident memory peaked at ${((await server.ask({})).peak / 2 ** 20).toFixed(0)} MiB.`);
  } finally {
    await server.stop();
  }
}
