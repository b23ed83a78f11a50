import { worker } from '../support.mjs';

/** Runs `use` against a fresh app under soak, with its limits `lift` times as high as they are for users. */
export async function withServer(use, lift = 1) {
  const execArgv = ['--expose-gc', '--max-old-space-size=256', `--max-http-header-size=${lift * 16 * 1024}`];
  const server = worker(new URL('server.mjs', import.meta.url), [String(lift)], { execArgv });
  try {
    await use(server, (await server.next()).port);
    const { peak } = await server.ask({});
    console.log(`\nThe server's resident memory peaked at ${(peak / 2 ** 20).toFixed(0)} MiB.`);
  } finally {
    await server.stop();
  }
}
