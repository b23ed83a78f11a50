// Whatever the parsers are given, only our own errors come out. FUZZ_SECONDS and FUZZ_SEED make a longer run.
import fc from 'fast-check';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createApp, GeneratorError, MatchError, PatternError, Router } from 'routemark';
import { readPageName } from '../src/features/pages/page-name';
import { scan } from '../src/core/table/matcher/scan';
import { controller, project } from './support/project';
import { outcome, routerOf, runs } from './support/router';
import { recorder } from './support/serve';

jest.setTimeout(60_000 + 1000 * Number(process.env.FUZZ_SECONDS ?? 0));

/** Mostly pieces of the syntax, with any character in between. */
function soup(pieces: string[], maxLength = 12) {
  const stray = fc.oneof(fc.string({ unit: 'binary', maxLength: 1 }), fc.constantFrom('\ud800', '\0', 'İ', '\n'));
  const piece = fc.oneof({ weight: 15, arbitrary: fc.constantFrom(...pieces) }, stray);
  return fc.array(piece, { maxLength }).map((all) => all.join(''));
}

/** What the work gives, or nothing if it throws the one error that it may. */
function only<T>(allowed: abstract new (...args: any[]) => Error, work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof allowed)) throw error;
    return undefined;
  }
}

/** Runs a property, which must take and refuse a fair share of its inputs. */
async function fuzz<T>(input: fc.Arbitrary<T>, count: number, accepts: (value: T) => unknown): Promise<void> {
  const seen = [0, 0];
  await fc.assert(
    fc.asyncProperty(input, async (value) => void seen[Number(Boolean(await accepts(value)))]!++),
    runs(count),
  );
  if (process.env.FUZZ_SECONDS)
    console.log(`${expect.getState().currentTestName}: refused ${seen[0]}, took ${seen[1]}`);
  expect(Math.min(...seen)).toBeGreaterThan(count / 50);
}

const regex = soup(
  String.raw`a b . / \d \w \b \1 \p{L} \k<n> [a-z] [^/] [ ] ( ) (?: (?= (?<! (?<n> (?i) (?:) | * + ? {2} {1,} {0} {999} {9999999999} ^ $ \ -`.split(
    ' ',
  ),
  6,
);
const pattern = fc
  .array(
    fc.oneof(
      soup(
        String.raw`/ / / a b { } [ ] [[ ]] [/ [? : :: ... ? * \ % %2F %C3%A9 %ff . .. - {a} {b::int} [c] [[d:e]] [[...f]] /:g __proto__ constructor`.split(
          ' ',
        ),
        4,
      ),
      regex.map((source) => `{r:${source}}`),
    ),
    { maxLength: 3 },
  )
  .map((all) => all.join(''));
const target = soup(
  String.raw`/ / / / a b 7 - . .. % %2e %2F %5c %00 %C3 %A9 %41 \ ? # & = * : @ // http:// HTTP://a.test [::1] x.csv`.split(
    ' ',
  ),
);

test('path and host patterns', () =>
  fuzz(
    fc.tuple(pattern, fc.option(pattern, { nil: undefined, freq: 2 }), target, fc.boolean()),
    3000,
    ([path, host, text, caseSensitive]) => {
      const router = only(PatternError, () =>
        new Router({ caseSensitive }).add({ name: 'r', path, host: host || undefined }).compile(),
      );
      if (!router) return false;
      only(MatchError, () => router.match('GET', `/${text}`, text));
      only(GeneratorError, () => router.generate('r', { a: text, b: 7, c: text, e: 1, f: text, g: text, r: text }));
      return true;
    },
  ));

test('page file names', () =>
  fuzz(
    soup(
      String.raw`/ a index . .get .post |put [[ ]] [ { [[a]] [[d=b]] [[x:c]] [[...d]] [[__proto__]] = : * % %41 \ - é`.split(
        ' ',
      ),
      6,
    ),
    3000,
    (name) => only(PatternError, () => routerOf([readPageName(`${name}.ts`)]).compile()),
  ));

test('request targets', () => {
  const router = routerOf([
    '/',
    '/a',
    '/a/{x}',
    '/{x::int}/b',
    '/{x}-{y}.csv',
    '/b/[[...rest]]',
    '/é[/{x}]',
    { path: '/{x}', host: '{sub}.test' },
  ]);
  const { candidates, options } = router.table;
  return fuzz(fc.tuple(fc.constantFrom('', '/', '/', '/a/', '/b/'), target), 5000, ([start, rest]) => {
    const found = only(MatchError, () => router.match('GET', start + rest));
    expect(found === undefined ? '!MatchError' : found).toEqual(
      outcome(() => scan(candidates, options, 'GET', start + rest)),
    );
    return found;
  });
});

test('the cache file', async () => {
  const cwd = project({ 'c/a.ts': controller('A', '/a/{id::int}'), 'c/b.ts': controller('B', '/b[/{x}]') });
  const file = join(cwd, 'cache.json');
  const start = async () => {
    const { logs, logger } = recorder();
    const { router } = await createApp({ cwd, controllers: 'c', cache: file, logger });
    expect(router.routes.map(({ path }) => path)).toEqual(['/a/{id::int}', '/b[/{x}]']);
    return logs.info.length === 0;
  };
  await start();
  const sound = readFileSync(file);

  const spliced = fc
    .tuple(fc.nat(sound.length), fc.nat(3), fc.oneof(fc.constant(Buffer.from(' ')), fc.uint8Array({ maxLength: 3 })))
    .map(([at, cut, bytes]) => Buffer.concat([sound.subarray(0, at), bytes, sound.subarray(at + cut)]));
  const replaced = fc.tuple(fc.nat(80), fc.jsonValue({ maxDepth: 2 })).map(([at, value]) => {
    let count = 0;
    return JSON.stringify(JSON.parse(String(sound)), (_, each) => (count++ === at ? value : each));
  });
  await fuzz(
    fc.oneof(
      spliced,
      replaced,
      fc.nat(sound.length).map((end) => sound.subarray(0, end)),
    ),
    400,
    (content) => (writeFileSync(file, content), start()),
  );
});
