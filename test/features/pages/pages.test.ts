import { project } from '../../support/project';
import { faultOf, serve } from '../../support/serve';

const page = (name: string) => `export default (ctx) => [${JSON.stringify(name)}, ctx.params];`;
const servePages = (names: string[]) =>
  serve({ cwd: project(Object.fromEntries(names.map((name) => [`pages/${name}`, page(name)]))), pages: 'pages' });

const DARKEN: [file: string, request: string, params: object, refused?: string][] = [
  ['index.ts', 'GET /', {}],
  ['hello.ts', 'PUT /hello', {}],
  ['about/index.ts', 'GET /about', {}],
  ['contact.get.ts', 'GET /contact', {}, 'PUT /contact'],
  ['contact.post.ts', 'POST /contact', {}, 'GET /contact'],
  ['user.put.ts', 'PUT /user', {}, 'GET /user'],
  ['user.delete.ts', 'DELETE /user', {}, 'GET /user'],
  ['data.patch.ts', 'PATCH /data', {}, 'GET /data'],
  ['api.get|post.ts', 'POST /api', {}, 'PUT /api'],
  ['user.put|patch|delete.ts', 'PATCH /user', {}, 'POST /user'],
  ['hello-[[name]].ts', 'GET /hello-world', { name: 'world' }, 'GET /hello-a_b'],
  ['user-[[d:id]].ts', 'GET /user-123', { id: '123' }, 'GET /user-a'],
  ['category-[[w:slug]].ts', 'GET /category-electronics', { slug: 'electronics' }, 'GET /category-a-b'],
  ['blog-[[s:slug]].ts', 'GET /blog-my-awesome-post', { slug: 'my-awesome-post' }, 'GET /blog-a.b'],
  ['tag-[[a:name]].ts', 'GET /tag-javascript', { name: 'javascript' }, 'GET /tag-es6'],
  ['color-[[h:hex]].ts', 'GET /color-ff0000', { hex: 'ff0000' }, 'GET /color-red'],
  [
    'api/user-[[d:id]]/posts-[[s:slug]].get.ts',
    'GET /api/user-123/posts-my-first-post',
    { id: '123', slug: 'my-first-post' },
    'POST /api/user-1/posts-a',
  ],
  [
    'product-[[w:category]]-[[d:id]].get|post.ts',
    'POST /product-electronics-456',
    { category: 'electronics', id: '456' },
    'GET /product-a-b',
  ],
  ['[[...slug]].ts', 'GET /any/path/structure', { slug: 'any/path/structure' }, 'GET /'],
  [
    'docs/[[...path]].ts',
    'GET /docs/getting-started/installation',
    { path: 'getting-started/installation' },
    'GET /docs',
  ],
  ['api/[[...endpoint]].get.ts', 'GET /api/a/b', { endpoint: 'a/b' }, 'POST /api/a'],
  ['api/users/[[d:id]].get.ts', 'GET /api/users/1', { id: '1' }, 'GET /api/users/a'],
  ['api/posts/[[d:id]].get|put|delete.ts', 'DELETE /api/posts/1', { id: '1' }, 'POST /api/posts/1'],
  [
    'shop/[[w:category]]/[[s:product]]/[[d:variant]].ts',
    'GET /shop/electronics/smartphone-pro/123',
    { category: 'electronics', product: 'smartphone-pro', variant: '123' },
    'GET /shop/a/b/c',
  ],
];
const OURS: typeof DARKEN = [
  ['api.get.post.ts', 'POST /api', {}, 'PUT /api'],
  ['[[d=id]].ts', 'GET /7', { id: '7' }, 'GET /a'],
  ['sitemap.xml.ts', 'GET /sitemap.xml', {}, 'GET /sitemap'],
  ['cafe\u0301.ts', 'GET /caf%C3%A9', {}],
  ['100% *.ts', 'GET /100%25%20*', {}],
];

test.each([...DARKEN, ...OURS])('%s answers %s', async (file, request, params, refused = undefined) => {
  const { json } = await servePages([file]);
  const send = (line: string) => json(line.split(' ')[1], { method: line.split(' ')[0] });
  expect(await send(request)).toEqual([file, params]);
  if (refused) expect([404, 405]).toContain((await send(refused)).code);
});

test('exact before parameter before catch-all; "_" is no route', async () => {
  const { json } = await servePages(['[[...catch]].ts', 'about-[[slug]].ts', 'about.ts', '_private/a.ts']);
  const answers = await Promise.all(
    ['/about', '/about-us', '/about/anything/else', '/_private/a'].map((path) => json(path)),
  );
  expect(answers.map(([file]) => file)).toEqual([
    'about.ts',
    'about-[[slug]].ts',
    '[[...catch]].ts',
    '[[...catch]].ts',
  ]);
});

test('a class takes values, guards and services; functions may be exported by method', async () => {
  const cwd = project({
    'pages/[[d=id]].ts': `
      import { ConstructorParam, Use } from 'routemark';
      class Store { name = 'store'; }
      @Use((ctx, next) => (ctx.query.has('deny') ? ['denied'] : next()))
      export default class Page {
        constructor(@ConstructorParam('id') private id: number, private store: Store) {}
        render(ctx) { return [this.id, this.store.name, ctx.url(Page, { id: 8 })]; }
      }`,
    'pages/form.ts': 'export const GET = () => ["get"]; export const POST = () => ["post"];',
  });
  const { json } = await serve({ cwd, pages: 'pages' });
  expect([await json('/7'), await json('/7?deny')]).toEqual([[7, 'store', '/8'], ['denied']]);
  expect([await json('/form'), await json('/form', { method: 'POST' })]).toEqual([['get'], ['post']]);
});

test.each([
  [{ 'pages/a.ts': page('a'), 'pages/a/index.ts': page('b') }, /declared twice[^]*pages\/a\.ts[^]*pages\/a\/index\.ts/],
  [{ 'pages/a.ts': 'export const a = 1;' }, /default export of a page is missing[^]*pages\/a\.ts/],
  [{ 'pages/[id].ts': page('a') }, /write \[\[name\]\]/],
])('a faulty page %#', async (files, message) => {
  expect((await faultOf({ cwd: project(files), pages: 'pages' })).message).toMatch(message);
});
