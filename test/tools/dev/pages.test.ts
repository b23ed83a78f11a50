import { installed, startNode } from '../../support/child';
import { routemark, start } from '../../support/cli';
import { send, until } from '../../support/client';

const APP = `const { createApp, HttpError, json } = require('routemark');
module.exports = async () => {
  const app = await createApp({ onError: (error) => (error.message === 'taken' ? json('taken', 409) : undefined) });
  app.router.get('<i>name', '/users/{id::int}', () => 'user');
  app.router.get('/gone', () => { throw new HttpError(404, 'Gone for good'); });
  app.router.get('/fail', (ctx) => {
    throw new Error(ctx.query.get('why')); // <i>comment
  });
  return app;
};`;
const BROWSER = { accept: 'text/html,*/*' };
const DEV_PATHS = ['/_routemark', '/_routemark/filter.js', '/_routemark/docs', '/_routemark/docs/openapi.json'];

const cwd = installed({ 'app.js': APP, 'secret.js': 'hidden words', 'package.json': '{"name":"a","version":"1.0.0"}' });

async function serve(...flags: string[]) {
  const child = start(cwd, 'serve', 'app.js', '--port=0', ...flags);
  await until(() => child.stdout.includes('Serving'));
  const port = Number(/127\.0\.0\.1:(\d+)/.exec(child.stdout)![1]);
  return {
    child,
    port,
    open: (path: string, headers = {}) => send(port, path, { headers: { ...BROWSER, ...headers } }),
  };
}

let dev: Awaited<ReturnType<typeof serve>>;
beforeAll(async () => {
  dev = await serve('--dev');
});

async function expectNoPages(open: typeof dev.open, headers = {}) {
  for (const path of [...DEV_PATHS, '/users/me']) expect((await open(path, headers)).json).toMatchObject({ code: 404 });
  expect((await open('/fail?why=secret', headers)).json).toMatchObject({ message: 'Internal Server Error' });
}

test.each(['localhost', 'shop.localhost:3000', '127.0.0.1:80', '[::1]:3000'])(
  'Host %s gets the pages',
  async (host) => {
    for (const path of DEV_PATHS) expect((await dev.open(path, { host })).status).toBe(200);
  },
);

test.each([
  { host: 'shop.test' },
  { host: 'localhost.shop.test' },
  { host: '127.0.0.1.shop.test' },
  { origin: 'https://shop.test' },
  { 'x-forwarded-host': 'shop.test' },
])('%j gets none', (headers) => expectNoPages(dev.open, headers));

test.each([[[]], [['--watch']]])('serve %j has none', async (flags) => expectNoPages((await serve(...flags)).open));

test('--dev refuses a host that is not loopback', async () => {
  const refused = await routemark(cwd, 'serve', 'app.js', '--dev', '--host=0.0.0.0');
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining('loopback only') });
});

test.each([
  ['/_routemark', 200, '&lt;i&gt;name'],
  ['/_routemark?url=/"><i>&method=GET', 200, 'No route takes GET /&quot;&gt;&lt;i&gt;'],
  ['/_routemark?url=/&method="><i>', 200, 'Give a method'],
  ['/_routemark?url=/%25zz<i>', 200, 'malformed percent-escape'],
  ['/users/<i>', 404, 'but is &quot;&lt;i&gt;&quot;'],
  ['/fial', 404, 'Did you mean &quot;/fail&quot;'],
  ['/fail?why=<i>', 500, 'Error: &lt;i&gt;'],
])('%s is a page in which text stays text', async (path, status, shown) => {
  const page = await dev.open(path);
  expect(page).toMatchObject({ status, text: expect.stringContaining(shown) });
  expect(page.text).not.toMatch(/<i>/i);
});

test('the 500 page marks the line that threw, whatever the message says, and the error is logged', async () => {
  const { text } = await dev.open(`/fail?why=${encodeURIComponent(`logged\n    at ${cwd}/secret.js:1:1`)}`);
  expect(text).toMatch(/<mark data-line="7">\s*throw new Error/);
  expect(text).not.toContain('hidden words');
  await until(() => dev.child.stderr.includes('Error: logged'));
});

test("the app's own answers stay, and so do those to other clients", async () => {
  expect(await dev.open('/fail?why=taken')).toMatchObject({ status: 409, json: 'taken' });
  expect((await dev.open('/gone')).json).toMatchObject({ message: 'Gone for good' });
  expect((await send(dev.port, '/users/me')).json).toMatchObject({ code: 404 });
  expect((await send(dev.port, '/fail')).json).toMatchObject({ code: 500 });
});

test('the table and the document hold nothing of --dev', async () => {
  const { paths } = (await dev.open('/_routemark/docs/openapi.json')).json;
  expect(Object.keys(paths).sort()).toEqual(['/fail', '/gone', '/users/{id}']);
  expect((await dev.open('/_routemark?url=/gone')).text).not.toMatch(/--dev|"before" middleware/);
});

test('the main entry loads none of the pages', async () => {
  const script = `require('routemark').createApp().then(() => console.log(Object.keys(require.cache).join('\\n')))`;
  const { stdout } = await startNode(['-e', script], cwd).exited;
  expect(stdout).toContain('/dist/app/app.js');
  expect(stdout).not.toMatch(/\/dist\/(dev|inspect|openapi)\/|swagger-ui/);
});
