import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Router } from 'routemark';
import { installed, ROOT, startNode } from '../../support/child';

const FIXTURES = join(ROOT, 'test/fixtures');

function controller(name: string, fields: object): string {
  return `const { Get } = require('routemark');
    globalThis.loaded.push('${name}');
    class Users { list() { return '${name}'; } }
    Reflect.decorate([Get('/users', ${JSON.stringify(fields)})], Users.prototype, 'list', { value: Users.prototype.list });
    exports.Users = Users;`;
}

/** Prints the files that load at start, and the answer to each version that it is given. */
function main(options: object): string {
  return `globalThis.loaded = [];
    const logger = { info() {}, warn: console.error, error: console.error };
    require('routemark').createApp({ cache: 'cache.json', logger, ...${JSON.stringify(options)} }).then(async (app) => {
      const atStart = [...loaded];
      const answers = [];
      for (const v of process.argv.slice(2)) {
        const reply = await app.fetch(new Request('http://localhost/users', { headers: { v } }));
        answers.push([reply.ok ? await reply.text() : reply.status, reply.headers.get('vary')]);
      }
      console.log(JSON.stringify({ atStart, answers }));
    });`;
}

async function run(cwd: string, ...args: string[]): Promise<unknown> {
  const { stdout, stderr } = await startNode(['main.js', ...args], cwd).exited;
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

test('a cache that 0.3.0 wrote opens', async () => {
  const cwd = installed({ 'cache/routes.json': readFileSync(join(FIXTURES, 'cache-0.3.0.json')) });
  cpSync(join(FIXTURES, 'cached-app'), cwd, { recursive: true });
  expect(await run(cwd, '/items')).toMatchObject({ atStart: [], logs: [], answers: ['200 items'] });
});

test('a table that 0.3.0 saved opens, and is saved again as it was', () => {
  const saved = JSON.parse(readFileSync(join(FIXTURES, 'table-0.3.0.json'), 'utf8'));
  const router = new Router().add(saved);
  expect(router.match('GET', '/api/users/7', 'a.example.com')?.params).toEqual({ tenant: 'a', id: '7', tab: 'home' });
  expect(router.toArray()).toEqual(saved);
});

test.each([
  [{}, 1],
  [{ status: 201 }, 2],
  [{ version: '2' }, 2],
  [{ signed: true }, 2],
])('a route with %j is cached in version %i of the format', async (fields, version) => {
  const options = { controllers: 'users.js', versions: { header: 'V' }, signingKeys: ['k'.repeat(32)] };
  const cwd = installed({ 'main.js': main(options), 'users.js': controller('users', fields) });
  await run(cwd);
  expect(JSON.parse(readFileSync(join(cwd, 'cache.json'), 'utf8')).version).toBe(version);
});

test('from the cache, the versions of routes and mounts are known before their files load', async () => {
  const controllers = ['any.js', 'two.js', { from: 'three.js', version: '3' }];
  const cwd = installed({
    'main.js': main({ controllers, versions: { header: 'V', default: '1' } }),
    'any.js': controller('any', {}),
    'two.js': controller('two', { version: '2' }),
    'three.js': controller('three', {}),
  });
  const answers = [400, 'three', 'two', 'any'].map((answer) => [answer, 'V']);
  expect(await run(cwd, '4', '3', '2', '1')).toMatchObject({ answers });
  expect(await run(cwd, '4', '3', '2', '1')).toEqual({ atStart: [], answers });
});

test('a cached route with a version is a fault once the option is gone', async () => {
  const cwd = installed({
    'main.js': main({ controllers: 'users.js', versions: { header: 'V' } }),
    'without.js': main({ controllers: 'users.js' }),
    'users.js': controller('users', { version: '2' }),
  });
  await run(cwd);
  expect((await startNode(['without.js'], cwd).exited).stderr).toContain('Add the app option versions');
});
