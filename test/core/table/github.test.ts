import { execFileSync } from 'node:child_process';
import { routerOf } from '../../support/router';

test("every route of GitHub's API generates and matches back to itself", () => {
  // The package is ESM, which jest cannot load.
  const table = execFileSync(process.execPath, [require.resolve('../../../bench/github-table.mjs')], {
    encoding: 'utf8',
  });
  const routes = table
    .trim()
    .split('\n')
    .map((line) => ({ name: line, method: line.split('\t')[0], path: line.split('\t')[1] }));
  const router = routerOf(routes);
  expect(router.routes).toHaveLength(1015);
  for (const { name, method, path } of routes) {
    const params = Object.fromEntries([...path.matchAll(/\{(.+?)\}/g)].map(([, key], index) => [key, `é/${index}`]));
    const found = router.match(method, router.generate(name, params))!;
    expect([found.route.name, found.params]).toEqual([name, params]);
  }
});
