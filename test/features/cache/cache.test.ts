import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { installed, ROOT, startNode } from '../../support/child';
import { project, write } from '../../support/project';

// A cache matters only to a new process, so each start here is one. The files are JavaScript to keep those quick.
const FIXTURE = join(ROOT, 'test/fixtures/cached-app');
const CACHE = 'cache/routes.json';

function app(files = {}): string {
  const cwd = installed({});
  cpSync(FIXTURE, cwd, { recursive: true });
  return write(cwd, files);
}

async function start(cwd: string, paths: string[] = [], env = {}) {
  const { stdout, stderr } = await startNode(['main.js', ...paths], cwd, env).exited;
  expect(stderr).toBe('');
  return JSON.parse(stdout) as {
    atStart: string[];
    loaded: string[];
    answers: string[];
    logs: string[];
    table: unknown;
  };
}

const ANSWERS = {
  '/api/users/7': '200 {"id":7,"link":"/about"}',
  '/api/users/x': '404',
  '/api/users/7?deny=group': '200 group',
  '/api/users/7?deny=class': '200 class',
  '/from-json/7?deny=class': '200 class',
  '/from-json/7': '200 {"id":7,"link":"/about"}',
  '/about': '200 /api/users/1',
  '/closure': '200 from the context',
  '/items': '200 items',
};

test('cold and cached, an app matches, generates and guards alike', async () => {
  const cwd = app();
  const [cold, cached] = [await start(cwd, Object.keys(ANSWERS)), await start(cwd, Object.keys(ANSWERS))];
  expect([cold.answers, cached.answers]).toEqual([Object.values(ANSWERS), Object.values(ANSWERS)]);
  expect(cached.table).toEqual(cold.table);
  expect([cold.atStart, cached.atStart]).toEqual([['items', 'users', 'about'], []]);
  expect([cold.logs, cached.logs]).toEqual([[expect.stringContaining('there is none yet')], []]);
  // The requests are concurrent.
  expect(cached.loaded.sort()).toEqual(['about', 'items', 'users']);
});

test('a cache of format version 1 still opens', async () => {
  const cwd = app({ [CACHE]: readFileSync(join(ROOT, 'test/fixtures/cache-v1.json')) });
  expect(await start(cwd, Object.keys(ANSWERS))).toMatchObject({
    atStart: [],
    logs: [],
    answers: Object.values(ANSWERS),
  });
});

test('a moved project keeps its cache', async () => {
  const [cwd, moved] = [app(), project()];
  await start(cwd);
  cpSync(cwd, moved, { recursive: true });
  rmSync(cwd, { recursive: true });
  expect(await start(moved, ['/items'])).toMatchObject({ atStart: [], logs: [], answers: ['200 items'] });
});

const edit = (name: string, change: (text: string) => string) => (cwd: string) =>
  write(cwd, { [name]: change(readFileSync(join(cwd, name), 'utf8')) });

test.each<[string, (cwd: string) => unknown, string, string, string]>([
  [
    'a changed source',
    edit('controllers/users.js', (text) => text.replace('/users/', '/people/')),
    'users.js has changed',
    '/api/users/7',
    '404',
  ],
  [
    'a constant two imports away',
    edit('shared/deep.js', (text) => text.replace('/items', '/things')),
    'deep.js has changed',
    '/things',
    '200 items',
  ],
  [
    'an added source',
    (cwd) => write(cwd, { 'pages/new.js': 'module.exports = () => "new";' }),
    'added or removed',
    '/new',
    '200 new',
  ],
  ['a removed source', (cwd) => rmSync(join(cwd, 'controllers/items.js')), 'added or removed', '/items', '404'],
  ['a truncated cache', edit(CACHE, (text) => text.slice(0, 200)), 'damaged', '/items', '200 items'],
  ['an edited cache', edit(CACHE, (text) => text.replace('"/items"', '"/other"')), 'damaged', '/items', '200 items'],
  [
    'an unknown version',
    edit(CACHE, (text) => text.replace('"version":1', '"version":99')),
    'version is unknown',
    '/items',
    '200 items',
  ],
])('%s rebuilds it, with one log line', async (_, change, reason, path, answer) => {
  const cwd = app();
  await start(cwd);
  change(cwd);
  expect(await start(cwd, [path])).toMatchObject({ logs: [expect.stringContaining(reason)], answers: [answer] });
  expect(await start(cwd, [path])).toMatchObject({ logs: [], atStart: [], answers: [answer] });
});

test('where it cannot be written, the app still starts', async () => {
  // A file in the folder's place stops root too, which a read-only mode would not.
  const started = await start(app({ cache: '' }), ['/items']);
  expect(started).toMatchObject({ answers: ['200 items'], logs: [expect.stringContaining('cannot be written')] });
});

test('processes that write at once leave one whole file', async () => {
  const cwd = app();
  await Promise.all([1, 2, 3, 4].map(() => start(cwd)));
  expect(readdirSync(join(cwd, 'cache'))).toEqual(['routes.json']);
  expect(await start(cwd)).toMatchObject({ logs: [], atStart: [] });
});

test('a class whose routes differ when it loads is not served under the old table', async () => {
  const cwd = app();
  await start(cwd);
  const started = await start(cwd, ['/items'], { ITEMS_PATH: '/moved' });
  expect(started).toMatchObject({ answers: ['404'], logs: [expect.stringContaining('differ from the cached')] });
  expect((await start(cwd, ['/moved'], { ITEMS_PATH: '/moved' })).answers).toEqual(['200 items']);
});

test('a module that fails to load gives 500 on its own routes only', async () => {
  const cwd = app();
  await start(cwd);
  expect((await start(cwd, ['/items', '/about'], { ITEMS_FAIL: '1' })).answers).toEqual(['500', '200 /api/users/1']);
});
