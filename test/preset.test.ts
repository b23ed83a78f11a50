import { statSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { installed, ROOT, startNode } from './support/child';

const CONTROLLER = `
const { ConstructorParam, Get } = require('routemark');
class Users {
  constructor(id) { this.id = id; }
  show() { return { id: this.id, tags: ['a'] }; }
}
ConstructorParam('id', { type: Number })(Users, undefined, 0);
Get('/users/{id}')(Users.prototype, 'show', Object.getOwnPropertyDescriptor(Users.prototype, 'show'));
exports.Users = Users;`;

const MAIN = `
require('routemark').discoverControllers('controllers').then(async (app) => {
  const { url } = await app.listen(0);
  const reply = await (await fetch(url + '/users/7')).json();
  await app.close();
  console.log(JSON.stringify({ reply, files: Object.keys(require.cache) }));
});`;

test('an app with one controller loads at most 600 kB of routemark, and no feature that it does not use', async () => {
  const cwd = installed({ 'controllers/users.js': CONTROLLER, 'main.js': MAIN });
  const { stdout, stderr } = await startNode(['main.js'], cwd).exited;
  expect(stderr).toBe('');
  const { reply, files } = JSON.parse(stdout) as { reply: unknown; files: string[] };
  expect(reply).toEqual({ id: 7, tags: ['a'] });

  const dist = join(ROOT, 'dist');
  const own = files.filter((file) => file.startsWith(dist + sep));
  const rooms = own.map((file) => relative(dist, file).split(sep)[0]);
  expect(rooms).toContain('app');
  const unused = ['cache', 'pages', 'route-files', 'websocket', 'multipart', 'files', 'sse', 'express', 'links'];
  expect(rooms.filter((room) => unused.includes(room!))).toEqual([]);
  expect(own.reduce((sum, file) => sum + statSync(file).size, 0)).toBeLessThanOrEqual(600_000);
});

describe('the build under jest', () => {
  const { createApp } = require(join(ROOT, 'dist')) as typeof import('routemark');
  let link: Promise<string>;

  // The link is written once the hook has ended, where jest refuses to load a file.
  beforeAll(async () => {
    const { router } = await createApp();
    link = (async () => {
      for (let turn = 0; turn < 20; turn++) await undefined;
      return router.get('user', '/users/{id:[0-9]+}', () => '').generate('user', { id: 7 });
    })();
  });

  test('has its features at hand between two tests', async () => {
    expect(await link).toBe('/users/7');
  });
});
