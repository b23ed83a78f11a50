import { Get, RouteGroup } from 'routemark';
import { project } from '../support/project';
import { serve } from '../support/serve';

const unset = process.env.ROUTEMARK_NEVER_SET;

function serveGroup(path: string, fields = {}) {
  @RouteGroup(path, fields)
  class Users {
    @Get('/users') list() {}
    @Get('/users/{id}') show() {}
  }
  return serve({ controllers: Users });
}

test.each([
  ['path', `${unset}`, {}],
  ['path', `/api/${unset}`, {}],
  ['host', '', { host: `admin.${unset}` }],
  ['host', '', { host: ['example.com', `${unset}.example.com`] }],
])('an unset variable in the %s of a group gives one warning: %s %j', async (kind, path, fields) => {
  const { logs } = await serveGroup(path, fields);
  expect(logs.warn).toEqual([expect.stringContaining(`A route's ${kind} has the word "undefined"`)]);
  expect(logs.warn[0]).toMatch(/Users\.show[^]*Users\.list/);
});

test.each([
  ['/undefined-behaviour', '/undefined-behaviour/users'],
  ['/\\undefined', '/undefined/users'],
])('%s is served without a word', async (path, url) => {
  const { ask, logs } = await serveGroup(path);
  expect([(await ask(url)).status, logs.warn]).toEqual([204, []]);
});

test("a page may have that name, and its mount's path may not", async () => {
  const page = `export default () => 'page';`;
  const cwd = project({ 'glossary/undefined.ts': page, 'admin/index.ts': page });
  expect((await serve({ cwd, pages: 'glossary' })).logs.warn).toEqual([]);
  const mounted = await serve({ cwd, pages: { from: 'admin', path: `/${unset}` } });
  expect(mounted.logs.warn).toEqual([expect.stringContaining('has the word "undefined"')]);
});
