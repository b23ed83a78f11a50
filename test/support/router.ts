import { Router, type RouteFields, type RouterOptions } from 'routemark';

export function routerOf(routes: (string | RouteFields)[], options?: RouterOptions): Router {
  return new Router(options).add(
    ...routes.map((route) => (typeof route === 'string' ? { name: route, path: route } : route)),
  );
}

/** What the work gives, or `!` and the name of the error that it throws. */
export function outcome(work: () => unknown): unknown {
  try {
    return work();
  } catch (error) {
    return `!${(error as Error).name}`;
  }
}

/** The same runs every time, unless FUZZ_SEED is set. FUZZ_SECONDS makes each property run for that long. */
export function runs(numRuns: number) {
  const { FUZZ_SEED = 1, FUZZ_SECONDS } = process.env;
  const seed = Number(FUZZ_SEED);
  return FUZZ_SECONDS
    ? { seed, numRuns: Number.MAX_SAFE_INTEGER, interruptAfterTimeLimit: 1000 * Number(FUZZ_SECONDS) }
    : { seed, numRuns };
}
