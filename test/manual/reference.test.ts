// What the samples of the reference promise beyond the results in their comments.
import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { WebSocket } from 'ws';
import { controller, project } from '../support/project';
import { atEnd, listen, serve } from '../support/serve';
import { findSample, listBlocks } from './pages';
import { runSample } from './run-sample';

test('the page in sources.md has the route that its file name and its export say', async () => {
  const code = findSample('docs/sources.md', '// src/pages/');
  const cwd = project({ [/^\/\/ (.*)/.exec(code)![1]!]: code });
  const { app } = await serve({ cwd, pages: 'src/pages', load: require });

  expect(app.router.generate('hello', { name: 'Ada' })).toBe('/hello-Ada');
  expect(await (await app.request('/hello-Ada')).text()).toBe('<h1>Hello, Ada</h1>');
  expect((await app.request('/hello-Ada', { method: 'POST' })).status).toBe(405);
});

test('the route file in sources.md names a discovered class, and another behind an alias', async () => {
  const cwd = project({
    'config/routes.json': listBlocks('docs/sources.md', 'json')[0]!,
    'config/stats.ts': "export class Stats { show() { return 'stats'; } }",
    'src/home.ts': controller('HomeController', '/'),
    'src/page.ts': "export class PageController { about() { return 'about'; } }",
  });
  const { app } = await serve({
    cwd,
    routes: 'config/routes.json',
    controllers: 'src',
    load: require,
    middleware: { auth: (ctx, next) => (ctx.header('authorization') ? next() : 'refused') },
  });
  const read = async (path: string, headers = {}) => (await app.request(path, { headers })).text();

  expect(await read('/about')).toBe('about');
  expect(await read('/admin/stats')).toBe('refused');
  expect(await read('/admin/stats', { authorization: 'yes' })).toBe('stats');
});

test('the socket in websockets.md echoes to the origin that it lists', async () => {
  const { server } = await listen(await runSample(findSample('docs/websockets.md', '@Upgrade')));
  const socket = new WebSocket(`ws://127.0.0.1:${server.port}/echo`, { origin: 'https://app.example.com' });
  atEnd(() => socket.terminate());
  await once(socket, 'open');

  socket.send('hi');

  expect(String((await once(socket, 'message'))[0])).toBe('You said hi');
});

test('the link in links.md is signed over the text that the page shows', async () => {
  const code = findSample('docs/links.md', 'signingKeys');
  const links: string[] = [];
  await runSample(`${code}\nlinks.push(link);`, { links });
  const query = new URL(links[0]!, 'http://localhost').searchParams;

  const key = /signingKeys: \['(\w+)'/.exec(code)![1]!;
  const text = listBlocks('docs/links.md', 'text')[0]!.trim().replace('1800000600', query.get('expires')!);
  expect(query.get('signature')).toBe(createHmac('sha256', key).update(text).digest('hex'));
});

test('the note in conditions.md changes once for each version', async () => {
  const app = await runSample(findSample('docs/conditions.md', 'precondition'));
  const put = async (tag: string) =>
    (await app.request('/note', { method: 'PUT', headers: { 'if-match': tag }, json: { text: 'Hi' } })).status;

  expect([await put('"1"'), await put('"1"'), await put('"2"')]).toEqual([204, 412, 204]);
});

test('the totals in conditions.md follow Accept', async () => {
  const app = await runSample(findSample('docs/conditions.md', 'accepts'));
  const get = (accept: string) => app.request('/totals', { headers: { accept } });

  expect(await (await get('text/csv')).text()).toBe('total\n7\n');
  expect((await get('image/png')).status).toBe(406);
});
