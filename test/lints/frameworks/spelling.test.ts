import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { createApp, Route, type AppOptions } from '../../../src';

async function start(options: AppOptions) {
  const warnings: string[] = [];
  const app = await createApp({ ...options, logger: { error() {}, warn: (text) => void warnings.push(text) } });
  return { app, warnings };
}

function startRoute(path: string, fields = {}, options: AppOptions = {}) {
  class Pages {
    @Route(path, fields)
    show() {
      return 'found';
    }
  }
  return start({ ...options, controllers: Pages });
}

async function startPage(name: string) {
  const pages = mkdtempSync(join(tmpdir(), 'spelling-'));
  try {
    mkdirSync(dirname(join(pages, name)), { recursive: true });
    writeFileSync(join(pages, name), "exports.GET = () => 'found';");
    return await start({ pages });
  } finally {
    rmSync(pages, { recursive: true });
  }
}

function expectAdvice({ warnings }: { warnings: string[] }, advice: string): void {
  expect(warnings).toEqual([expect.stringContaining(advice)]);
  expect(warnings[0]).toContain('[WARN_SPELLING]');
}

test.each([
  ['Express 4', '/api/v:major/state', '{major}'],
  ['Express 4', '/people/@:handle', '{handle}'],
  ['Express 4', '/report.:type', '{type}'],
  ['Express 4', '/user:id', '{id}'],
  ['Express 4', '/ab?cd', '[/part]'],
  ['Express 4', '/ab*cd', '{name}'],
  ['Express 4', '/ab(cd)?e', '[\\cd]'],
  ['Express 4', '/(cats|dogs)', '{name:cats|dogs}'],
  ['Express 4', '/n/(\\d+)', '{name:\\d+}'],
  ['Express 4', '^/about$', 'no regular expression'],
  ['Nest', '/shop//rooms', 'one slash'],
  ['Nest', '/assets/(.*)', '[[...rest]]'],
  ['Fastify', '/name::verb', 'one colon'],
  ['Fastify', '/static*', '[[...rest]]'],
  ['Next', '/docs/[...slug]', '[[...slug]]'],
  ['Next', '/(shop)/cart', 'Leave it out'],
  ['SvelteKit', '/n/[id=integer]', '{id::int}'],
  ['SvelteKit', '/a[x+3a]b', '\\:'],
  ['Laravel', '/posts/{post:slug}', '{post::slug}'],
  ['Laravel', '/users/{user:username}', '{user}'],
  ['Rails', '/photos(.:format)', '[.{format}]'],
  ['Rails', '/photos(/new)', '[/new]'],
  ['ASP.NET', '/orders/{id:int}', '{id::int}'],
  ['ASP.NET', '/orders/{id:int:min(1)}', '{id::int}'],
  ['ASP.NET', '/orders/{id:guid?}', '{id::uuid}'],
  ['ASP.NET', '/c/{code:length(2,3)}', '{code:[^/]{2,3}}'],
  ['ASP.NET', '/c/{code:regex(a+)}', '{code:a+}'],
  ['ASP.NET', '/api/[controller]', "controller's name"],
  ['ASP.NET', '~/home', 'Leave out'],
  ['ASP.NET', '/search?term={term}', "@QueryParam('term')"],
  ['Spring', '/img/*.png', '{name}'],
  ['Spring', '/t?st', '[/part]'],
  ['Flask', '/u/<name>', '{name}'],
  ['Flask', '/u/<int:id>', '{id::int}'],
  ['Flask', '/f/<path:rest>', '{rest:.+}'],
  ['a link', '/guide#top', 'fragment'],
  ['a link', 'https://example.com/a', "host: 'example.com'"],
])('%s: %s is warned of', async (_router, path, advice) => expectAdvice(await startRoute(path), advice));

test.each([
  ['Express 4', '/files/*'],
  ['Express 4', '/u/:id(\\d+)'],
  ['Express 4', '/flights/:from-:to'],
  ['Express 5', '/files/*splat'],
  ['Express 5', '/users{/:id}'],
  ['Fastify', '/at/:hour(^\\d{2})h'],
  ['Hono', '/post/:date{[0-9]+}'],
  ['Symfony', '/blog/{page<\\d+>}'],
  ['Symfony', '/blog/{!page}'],
  ['Laravel', '/user/{name?}'],
  ['Rails', '/photos(/:id)'],
  ['ASP.NET', '/blog/{**slug}'],
  ['ASP.NET', '/{action=Index}'],
  ['Spring', '/files/**'],
  ['Spring', '/files/{*path}'],
])('%s: %s is refused', (_router, path) => expect(startRoute(path)).rejects.toMatchObject({ code: 'ERR_PATTERN' }));

test.each([
  ['/u/:id', '/u/7'],
  ['/u/:id?', '/u'],
  ['/u/[id]', '/u/7'],
  ['/u/[?page]', '/u'],
  ['/u/[id:\\d+]', '/u/7'],
  ['/docs/[[...slug]]', '/docs/a/b'],
  ['/u/{id:(a|b)?\\d{1,3}}', '/u/a7'],
  ['/feed.{format:json}', '/feed.json'],
  ['/v1/{name}:cancel', '/v1/a:cancel'],
  ['/v1/users:batchGet', '/v1/users:batchGet'],
  ['/v1/projects/-:search', '/v1/projects/-:search'],
  ['/Products({id})/$value', '/Products(7)/$value'],
  ['/wiki/Go_(game)', '/wiki/Go_(game)'],
  ['/tags/c++', '/tags/c++'],
  ['/@{handle}', '/@kim'],
  ['/v\\:major/a\\*/why\\?/%3F', '/v:major/a*/why%3F/%3F'],
  ['/about/page', '/about/page'],
])('%s serves %s in silence', async (path, url) => {
  const { app, warnings } = await startRoute(path);
  expect((await app.fetch(new Request(`http://localhost${url}`))).status).toBe(200);
  expect(warnings).toEqual([]);
});

test("under squareBrackets: 'optional', [id] is warned of and optional text is not", async () => {
  const options = { squareBrackets: 'optional' } as const;
  expectAdvice(await startRoute('/users/[id]', {}, options), '{id}');
  expectAdvice(await startRoute('/user-[id]', {}, options), '{id}');
  for (const path of ['/file[s]', '/users[/all]', '/users/[\\all]']) {
    expect((await startRoute(path, {}, options)).warnings).toEqual([]);
  }
});

test.each([
  [{ method: 'all' }, 'every method'],
  [{ method: 'ANY' }, 'every method'],
  [{ method: 'del' }, 'DELETE'],
  [{ method: 'WS' }, '@Upgrade'],
  [{ host: ':account.example.com' }, '{account}'],
  [{ host: '<user>.example.com' }, '{user}'],
  [{ host: '{tenant:alpha}.example.com' }, '{tenant::alpha}'],
  [{ host: 'example.com:{port}' }, 'any port'],
  [{ host: '(www.)?example.com' }, '[www.]'],
  [{ host: 'a.com,b.com' }, 'array'],
])('%j is warned of', async (fields, advice) => expectAdvice(await startRoute('/', fields), advice));

test('our own hosts and custom methods start in silence', async () => {
  const host = ['[::1]:3000', 'localhost:80', '[www.]example.com', '{tenant:a|b}.example.org'];
  expect((await startRoute('/', { host, method: 'PURGE' })).warnings).toEqual([]);
});

test.each([
  ['about/page.cjs', 'index'],
  ['api/route.cjs', 'index'],
  ['about/+server.cjs', 'index'],
  ['+layout.cjs', '"_"'],
  ['(shop)/cart.cjs', 'Move its files'],
  ['hook.all.cjs', 'every method'],
])('the page %s is warned of', async (name, advice) => expectAdvice(await startPage(name), advice));

test.each(['[id].cjs', '[...slug].cjs'])('the page %s is refused', (name) =>
  expect(startPage(name)).rejects.toMatchObject({ code: 'ERR_PATTERN' }),
);

test.each(['route/index.cjs', 'page/[[id]].cjs', '@me.cjs'])('the page %s starts in silence', async (name) => {
  expect((await startPage(name)).warnings).toEqual([]);
});
