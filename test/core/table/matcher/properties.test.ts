import fc from 'fast-check';
import { Router } from 'routemark';
import { scan } from '../../../../src/core/table/matcher/scan';
import { ROOT, startNode } from '../../../support/child';
import { outcome, routerOf, runs } from '../../../support/router';
import { options, path, TEXTS, trial, withoutConflicts } from '../../../support/tables';

test('the tree agrees with the reference scan', () => {
  let matched = 0;
  const property = fc.property(trial, ([routes, settings, requests]) => {
    const router = routerOf(withoutConflicts(routes, settings), settings);
    const { candidates, options } = router.table;
    const view = (found: any) =>
      found?.route ? (matched++, [router.routes.indexOf(found.route), found.params]) : found;
    expect(requests.map((each) => view(outcome(() => router.match(...each))))).toEqual(
      requests.map((each) => view(outcome(() => scan(candidates, options, ...each)))),
    );
  });
  fc.assert(property, runs(400));
  expect(matched).toBeGreaterThan(4000);
});

test('it also does where code generation is disallowed', async () => {
  const trials = fc
    .sample(trial, { seed: 2, numRuns: 200 })
    .map(([routes, settings, requests]) => [withoutConflicts(routes, settings), settings, requests]);
  const script = `
    const assert = require('node:assert/strict');
    const { Router } = require('./dist');
    const { scan } = require('./dist/routing/matcher/scan');
    const outcome = (work) => { try { return work(); } catch (error) { return error.name; } };
    assert.equal(outcome(() => new Function('')), 'EvalError');
    let matched = 0;
    for (const [routes, settings, requests] of JSON.parse(require('node:fs').readFileSync(0, 'utf8'))) {
      const router = new Router(settings).add(...routes);
      const { candidates, options } = router.table;
      for (const [method, target, host] of requests) {
        const found = outcome(() => router.match(method, target, host));
        assert.deepEqual(found, outcome(() => scan(candidates, options, method, target, host)));
        if (found?.route) matched++;
      }
    }
    process.stdout.write(String(matched));`;
  const child = startNode(['--disallow-code-generation-from-strings', '-e', script], ROOT);
  child.process.stdin!.end(JSON.stringify(trials));
  expect(await child.exited).toMatchObject({ stderr: '', status: 0 });
  expect(Number(child.stdout)).toBeGreaterThan(1000);
});

test('a table with thousands of parameter names and of alike literals gives each its own', () => {
  const numbers = Array.from({ length: 2000 }, (_, index) => index);
  const router = routerOf(numbers.flatMap((n) => [`/p${n}/{a${n}}/{b}`, `/${1000 + n}/the/same/ending`]));
  for (const n of numbers) {
    expect(router.match('GET', `/p${n}/x/y`)?.params).toEqual({ [`a${n}`]: 'x', b: 'y' });
    expect(router.match('GET', `/${1000 + n}/the/same/ending`)?.route.path).toBe(`/${1000 + n}/the/same/ending`);
  }
});

test('a literal path does not escape a higher-ranked route that takes some of its requests', () => {
  const byHost = routerOf(['/about', { name: 'tenant', path: '/{page}', host: 'a.test', priority: 1 }]);
  expect(['a.test', 'b.test'].map((host) => byHost.match('GET', '/about', host)?.route.name)).toEqual([
    'tenant',
    '/about',
  ]);
  const byCase = routerOf(['/about', { name: 'code', path: '/{code:[A-Z]+}', priority: 1 }], { caseSensitive: false });
  expect(['/ABOUT', '/About'].map((path) => byCase.match('GET', path)?.route.name)).toEqual(['code', '/about']);
});

test('a segment is shared out as a greedy native regex would', () => {
  const part = fc.tuple(
    fc.constantFrom('[^/]+', '[ab]+', 'a*', '\\d+', '[a-]{1,3}'),
    fc.constantFrom('', '-', 'a', '-1'),
  );
  const text = fc.string({ unit: fc.constantFrom('a', 'b', '-', '1'), minLength: 1, maxLength: 8 });
  const property = fc.property(
    fc.array(part, { minLength: 1, maxLength: 3 }),
    fc.array(text, { minLength: 40, maxLength: 40 }),
    (parts, texts) => {
      const router = routerOf([
        `/${parts.map(([regex, literal], index) => `{p${index}:${regex}}${literal}`).join('')}`,
      ]);
      const native = new RegExp(
        `^${parts.map(([regex, literal], index) => `(?<p${index}>${regex})${literal}`).join('')}$`,
      );
      expect(texts.map((each) => router.match('GET', `/${each}`)?.params)).toEqual(
        texts.map((each) => native.exec(each)?.groups),
      );
    },
  );
  fc.assert(property, runs(300));
});

test('matching a generated URL returns the values', () => {
  let generated = 0;
  const value = fc.oneof(
    fc.constantFrom(...TEXTS),
    fc.string({ unit: 'binary', minLength: 1 }),
    fc.string({ minLength: 1 }),
  );
  const property = fc.property(
    path,
    options,
    fc.array(value, { minLength: 8, maxLength: 8 }),
    (written, settings, values) => {
      const router = new Router(settings).add({ name: 'r', path: written });
      const params = Object.fromEntries((written.match(/p\d/g) ?? []).map((name, index) => [name, values[index]]));
      const url = outcome(() => router.generate('r', params)) as string;
      if (url === '!GeneratorError') return;
      generated++;
      expect(new URL(url, 'http://a.test').href).toBe(`http://a.test${url}`);
      expect(router.match('GET', url)?.params).toEqual(params);
    },
  );
  fc.assert(property, runs(2000));
  expect(generated).toBeGreaterThan(800);
});
