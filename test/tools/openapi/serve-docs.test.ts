import { createApp, HttpError, type Context, type Next } from 'routemark';
import { serveDocs } from 'routemark/openapi';
import { project } from '../../support/project';
import { serve } from '../../support/serve';

const DOCUMENT = { openapi: '3.1.0', info: { title: 'Shop', version: '1' }, paths: {} };
const listLinks = (page: string) => [...page.matchAll(/(?:src|href)="([^"]*)"/g)].map(([, link]) => link!);

test.each([
  [undefined, '/docs'],
  ['/', ''],
  ['/v1/reference/', '/v1/reference'],
])('at %s, the app serves all that the page links to', async (path, base) => {
  const { ask } = await serve({}, (app) => serveDocs(app, { path }));
  const links = listLinks((await ask(base || '/')).text);
  expect(links).toEqual(expect.arrayContaining([`${base}/swagger-ui-bundle.js`, `${base}/openapi.json`]));
  for (const link of links) expect([link, (await ask(link)).status]).toEqual([link, 200]);
  expect((await ask(`${base}/index.html`)).status).toBe(404);
});

test('the document follows the routes, and leaves out those of the docs', async () => {
  const { app, json } = await serve({}, (app) => serveDocs(app));
  expect((await json('/docs/openapi.json')).paths).toEqual({});
  app.router.get('/late', () => 'late');
  expect(Object.keys((await json('/docs/openapi.json')).paths)).toEqual(['/late']);
});

test('middleware guards every route that is added', async () => {
  const middleware = (ctx: Context, next: Next) => (ctx.header('x-key') ? next() : Promise.reject(new HttpError(401)));
  const { app, ask } = await serve({}, (app) => serveDocs(app, { middleware }));
  expect(app.router.routes.length).toBeGreaterThan(3);
  for (const { path } of app.router.routes) {
    expect((await ask(path)).status).toBe(401);
    expect((await ask(path, { headers: { 'x-key': '1' } })).status).toBe(200);
  }
});

test('a forwarded prefix is in the links, and is the server of a document that names none', async () => {
  const servers = [{ url: '/v2' }];
  const { ask, json } = await serve({ forwardedPrefix: true }, (app) => {
    serveDocs(app, { document: DOCUMENT });
    serveDocs(app, { path: '/own', document: { ...DOCUMENT, servers } });
  });
  const init = { headers: { 'x-forwarded-prefix': '/shop' } };
  expect(listLinks((await ask('/docs', init)).text)).toContain('/shop/docs/start.js');
  expect((await json('/docs/openapi.json', init)).servers).toEqual([{ url: '/shop' }]);
  expect((await json('/own/openapi.json', init)).servers).toEqual(servers);
  expect(await json('/docs/openapi.json')).toEqual(DOCUMENT);
});

test("a file is relative to the app's cwd", async () => {
  const cwd = project({ 'api.json': JSON.stringify(DOCUMENT) });
  const { json } = await serve({ cwd }, (app) => serveDocs(app, { document: 'api.json' }));
  expect(await json('/docs/openapi.json')).toEqual(DOCUMENT);
});

test.each([
  [{ midleware: [] }, 'Did you mean "middleware"'],
  [{ path: '/{tenant}/docs' }, 'a path without parameters'],
  [{ document: Promise.resolve(DOCUMENT) }, 'It must be an OpenAPI document'],
  [{ document: 'missing.json' }, 'missing.json as an OpenAPI document'],
  [{ document: 'package.json' }, 'It has no "openapi" field'],
])('%j is refused', async (options, message) => {
  const app = await createApp();
  expect(() => serveDocs(app, options)).toThrow(message);
});
