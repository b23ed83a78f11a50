import { installed, startNode } from '../../support/child';

const FILES = {
  'tsconfig.json': '{ "compilerOptions": { "rootDir": "src", "outDir": "dist" } }',
  'dist/api/index.js': "module.exports = require('./news');",
  'dist/api/news.js': `const { Get, QueryParam } = require('routemark');
    class News { list(page = 1) {} }
    QueryParam('page')(News.prototype, 'list', 0);
    class Search { size = 20; list() {} }
    QueryParam()(Search.prototype, 'size');
    for (const { name, prototype } of [News, Search]) Get('/' + name)(prototype, 'list', { value: prototype.list });
    module.exports = { News, Search };`,
  'dist/main.js': "require('routemark').createApp({ controllers: 'src/api', cache: 'routes.cache' });",
};

test('NODE_DEBUG=routemark says why each file and lifetime was chosen, and shows each guess', async () => {
  const cwd = installed(FILES);
  const run = async (NODE_DEBUG: string) => (await startNode(['dist/main.js'], cwd, { NODE_DEBUG }).exited).stderr;

  const first = await run('routemark');
  expect(first).toMatch(
    /files: "src\/api" gives .*dist.+news\.js.*Loads TypeScript: false[^]*followed .*tsconfig\.json/,
  );
  expect(first).toMatch(/cache: .*routes\.cache is stale, as there is none yet/);
  expect(first).toMatch(/guess: .*news\.js declares News/);
  expect(first).toContain('guess: parameter 1 of list has a default');
  expect(first).toContain('lifetime: News is built once');
  expect(first).toContain('lifetime: Search is built for each request, as it takes request values');
  expect(await run('routemark')).toMatch(/cache: .*routes\.cache is fresh/);
  expect(await run('')).toBe('');
});
