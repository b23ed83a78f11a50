import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { installed, startNode } from '../../support/child';
import { routemark, start, typeScriptProject } from '../../support/cli';
import { send, until } from '../../support/client';
import { controller, write } from '../../support/project';

jest.setTimeout(120_000);

const FILES = {
  'src/api/users.ts': `import { ConstructorParam, Get } from 'routemark';
export class Users {
  constructor(@ConstructorParam('org') private org: string) {}
  @Get('/users', { name: 'users' }) list() { return this.org; }
}`,
  'src/app.ts': `import type { AppOptions, Middleware } from 'routemark';
const signedIn: Middleware = (ctx, next) => (ctx.header('user') ? next() : 'denied');
export default { controllers: [
  { from: 'src/api', path: '/v1/{org}', name: 'v1' },
  { from: 'src/api', path: '/v2/{org}', name: 'v2', middleware: signedIn, openapi: { tags: ['second'] } },
] } satisfies AppOptions;`,
};

test('the commands see each mount', async () => {
  const cwd = typeScriptProject(FILES, ['@swc/core', 'typescript', '@types']);
  const run = async (command: string, ...args: string[]) => {
    const { status, stdout } = await routemark(cwd, command, 'src/app.ts', ...args);
    expect([command, status]).toEqual([command, 0]);
    return stdout;
  };
  const [routes, match, openapi, cache, check] = await Promise.all([
    run('routes'),
    run('match', 'GET', '/v2/acme/users'),
    run('openapi'),
    run('cache'),
    run('check'),
  ]);
  expect(routes).toMatch(/\/v1\/\{org\}\/users.*v1\.users[^]*\/v2\/\{org\}\/users.*v2\.users/);
  expect(match).toMatch(/v2\.users[^]*signedIn/);
  const { paths } = JSON.parse(openapi);
  const [first, second] = [paths['/v1/{org}/users'].get, paths['/v2/{org}/users'].get];
  expect([second.tags, first.operationId === second.operationId]).toEqual([['second'], false]);
  expect(cache).toContain('2 routes');
  expect(check).not.toContain('WARN');
  await run('types', '--out', 'routes.d.ts');
  expect(readFileSync(join(cwd, 'routes.d.ts'), 'utf8')).toMatch(/v1\.users.*org[^]*v2\.users.*org/);
});

test('the explorer lists each mount, and --watch puts a new file behind the guard', async () => {
  const cwd = typeScriptProject(FILES);
  const child = start(cwd, 'serve', 'src/app.ts', '--port=0', '--dev', '--watch');
  await until(() => child.stdout.includes('Serving'));
  const port = Number(/127\.0\.0\.1:(\d+)/.exec(child.stdout)![1]);
  expect((await send(port, '/_routemark', { headers: { accept: 'text/html' } })).text).toMatch(
    /v1\.users[^]*v2\.users/,
  );

  write(cwd, { 'src/api/new/notes.ts': controller('Notes', '/notes') });
  await until(() => child.stdout.split('Serving').length > 2);
  const replies = await Promise.all(['/v1/a/notes', '/v2/a/notes'].map((path) => send(port, path)));
  expect(replies.map(({ text }) => text)).toEqual(['Notes', 'denied']);
  child.process.kill('SIGTERM');
  await child.exited;
});

test('a new process loads a mounted file on its first request, and keeps the guard if the cached routes prove wrong', async () => {
  const cwd = installed({
    'pages/a.js': `globalThis.isLoaded = true;
      exports.route = { priority: Number(process.argv[2]) };
      exports.default = () => 'page';`,
    'main.js': `require('routemark').createApp({
      cache: 'cache.json',
      logger: { info() {}, warn() {}, error() {} },
      pages: [{ from: 'pages', path: '/open' }, { from: 'pages', path: '/shut', middleware: () => process.argv[3] }],
    }).then(async (app) => {
      const seen = [globalThis.isLoaded ?? false];
      for (const path of ['/shut/a', '/open/a']) seen.push(await (await app.fetch(new Request('http://localhost' + path))).text());
      console.log(JSON.stringify([...seen, app.router.routes.map(({ priority }) => priority)]));
    });`,
  });
  const run = async (...args: string[]) => JSON.parse((await startNode(['main.js', ...args], cwd).exited).stdout);
  expect(await run('1', 'cold')).toEqual([true, 'cold', 'page', [1, 1]]);
  expect(await run('1', 'cached')).toEqual([false, 'cached', 'page', [1, 1]]);
  expect(await run('2', 'stale')).toEqual([false, 'stale', 'page', [2, 2]]);
});
