import { installed } from '../../support/child';
import { start } from '../../support/cli';
import { send, until } from '../../support/client';

const APP = `const { createReadStream } = require('node:fs');
const { createApp, html, Reply } = require('routemark');
class Orders { list() {} }
class Hidden { list() {} }
module.exports = async () => {
  const app = await createApp({
    notFound: { mode: 'throw' },
    onError(error, ctx) {
      if (ctx.query.has('own')) return html\`<h1>Sorry</h1>\`;
      if (ctx.query.has('file')) return new Reply(500, createReadStream('sorry.html'), { 'content-type': 'text/html', 'content-length': '14' });
    },
  });
  app.onResponse((ctx, { status, error }) => console.log('ended', ctx.target, status, error?.message));
  app.use(function visits(ctx, next) {
    ctx.setCookie('seen', '1');
    return ctx.path === '/lost' ? new Reply(404, html\`<h1>Sorry</h1>\`) : next();
  });
  app.router.get('/fail', () => { throw new Error('No database'); });
  app.router.add({ method: 'GET', path: '/orders', handler: [Orders, 'list'], middleware: function guard(ctx, next) { return next(); } });
  app.router.add({ method: 'GET', path: '/hidden', handler: [Hidden, 'list'], openapi: false });
  return app;
};`;

const cwd = installed({
  'app.js': APP,
  'sorry.html': '<h1>Sorry</h1>',
  'package.json': '{"name":"a","version":"1.0.0"}',
});
let child: ReturnType<typeof start>;
let port: number;

beforeAll(async () => {
  child = start(cwd, 'serve', 'app.js', '--port=0', '--dev');
  await until(() => child.stdout.includes('Serving'));
  port = Number(/127\.0\.0\.1:(\d+)/.exec(child.stdout)![1]);
});

const open = (path: string, headers = {}) => send(port, path, { headers: { accept: 'text/html', ...headers } });
const findLink = (text: string): string => /href="([^"]+)"/.exec(text)![1]!;

test.each([
  ['/fail?own', 500, 'Error: No database'],
  ['/fail?file', 500, 'Error: No database'],
  ['/fial?own', 404, 'No route takes GET /fial'],
  ['/lost', 404, 'No route takes GET /lost'],
])("%s shows the app's page, which links to the developer's", async (path, status, shown) => {
  const own = await open(path);
  expect(own).toMatchObject({ status, text: expect.stringMatching(/^<h1>Sorry<\/h1><a /) });
  expect(own.headers['set-cookie']).toHaveLength(1);
  expect((await open(findLink(own.text))).text).toContain(shown);
  expect((await open(findLink(own.text), { host: 'shop.test' })).json).toMatchObject({ code: 404 });
});

test('another host gets the page without a link', async () => {
  expect((await open('/fail?own', { host: 'shop.test' })).text).toBe('<h1>Sorry</h1>');
});

test('only the last 50 errors are kept', async () => {
  const first = findLink((await open('/fial?own')).text);
  for (let count = 0; count < 50; count++) await open('/fial?own');
  expect((await open(first)).text).toContain('no longer kept');
});

test("onResponse gets the error under the developer's page", async () => {
  expect((await open('/fail?plain')).text).toContain('Error: No database');
  await until(() => child.stdout.includes('ended /fail?plain'));
  expect(child.stdout).toContain('ended /fail?plain 500 No database');
});

test("the table names the app's middleware once", async () => {
  const { text } = await open('/_routemark');
  expect(text.match(/\bvisits\b/g)).toHaveLength(1);
  expect(text).toContain('<code>guard</code>');
});

test('the docs page names no controller that the document leaves out', async () => {
  const { text } = await open('/_routemark/docs/start.js');
  expect(text).toContain('"Orders"');
  expect(text).not.toMatch(/hidden/i);
});
