import { Delete, Get, HttpError, RouteGroup, type AppOptions, type Mount } from 'routemark';
import { OPTION_RULES } from '../../src/engine/route/fields';
import { installed, startNode } from '../support/child';
import { project } from '../support/project';
import { recordedApp } from '../support/serve';

const auth = () => {
  throw new HttpError(401);
};
const log = (_: unknown, next: () => unknown) => next();
const routes = [{ name: 'back', path: '/back', middleware: 'auth', routes: [] }];
const cwd = project({ 'routes.json': JSON.stringify({ routes }) });
const warningsOf = async (...controllers: Extract<AppOptions['controllers'], readonly unknown[]>) =>
  (await recordedApp({ cwd, routes: 'routes.json', middleware: { auth }, controllers })).logs.warn;

@RouteGroup('/users')
class Users {
  @Get('/{id}') show() {}
  @Delete('/{id}') remove() {}
}
@RouteGroup('/people')
class People extends Users {}

type Fields = Omit<Mount, 'from'>;

describe('a subclass of a mounted class', () => {
  test.each<[string, Fields, Fields]>([
    ['middleware', { middleware: auth }, {}],
    ['middleware', { middleware: [log, auth] }, { middleware: log }],
    ['middleware', { group: 'back' }, {}],
    ['host', { host: 'admin.test' }, {}],
    ['host', { host: 'admin.test' }, { host: 'www.test' }],
  ])('is told once that it lacks the %s of %j', async (lost, base, own) => {
    expect(await warningsOf({ from: People, ...own }, { from: Users, ...base })).toEqual([
      expect.stringMatching(`^People inherits routes from Users.* the ${lost} [^]*controllers\\[1\\][^]*IGNORED_GUARD`),
    ]);
  });

  test.each<[Fields, Fields]>([
    [{ path: '/admin' }, {}],
    [{ middleware: auth }, { middleware: [log, auth] }],
    [{ middleware: auth }, { middleware: 'auth' }],
    [{ group: 'back' }, { middleware: auth }],
    [{ host: 'admin.test' }, { host: 'admin.test' }],
  ])('loses nothing of %j under %j', async (base, own) => {
    expect(await warningsOf({ from: People, ...own }, { from: Users, ...base })).toEqual([]);
  });

  test('loses nothing if its base is also served openly, or if it has the guard itself', async () => {
    @RouteGroup('/staff', { middleware: auth })
    class Staff extends Users {}
    const guarded = { from: Users, path: '/admin', middleware: auth };
    expect(await warningsOf(People, guarded, { from: Users, path: '/open' })).toEqual([]);
    expect(await warningsOf(Staff, guarded)).toEqual([]);
  });

  test.each(['cjs', 'mjs'])('is told under the route cache, when its .%s file loads', async (extension) => {
    const take = (names: string, from: string) =>
      extension === 'cjs' ? `const { ${names} } = require('${from}');` : `import { ${names} } from '${from}';`;
    const give = (name: string) => (extension === 'cjs' ? `exports.${name} = ${name};` : `export { ${name} };`);
    const folder = installed({
      [`admin/users.${extension}`]: `${take('Get, RouteGroup', 'routemark')} class Users { list() { return 1; } }
        Get()(Users.prototype, 'list', Object.getOwnPropertyDescriptor(Users.prototype, 'list'));
        RouteGroup('/users')(Users); ${give('Users')}`,
      [`site/people.${extension}`]: `${take('RouteGroup', 'routemark')} ${take('Users', `../admin/users.${extension}`)}
        class People extends Users {} RouteGroup('/people')(People); ${give('People')}`,
      'main.js': `const logger = { error: console.error, warn: (text) => console.log(/WARN_\\w+/.exec(text)[0]) };
        const controllers = ['site', { from: 'admin', middleware: (ctx, next) => next() }];
        require('routemark').createApp({ controllers, cache: 'cache.json', logger }).then((app) => {
          console.log('started');
          return app.fetch(new Request('http://localhost/people'));
        });`,
    });
    const run = async () => (await startNode(['main.js'], folder).exited).stdout;
    expect([await run(), await run()]).toEqual(['WARN_IGNORED_GUARD\nstarted\n', 'started\nWARN_IGNORED_GUARD\n']);
  });
});

test.each([...Object.keys(OPTION_RULES), 'path', 'exclude'])("a mount's %s: undefined is named", async (field) => {
  const emit = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
  const code = ['middleware', 'host', 'group'].includes(field) ? 'WARN_IGNORED_GUARD' : 'WARN_ARGUMENT';
  expect(await warningsOf({ from: Users, [field]: undefined })).toEqual([
    expect.stringMatching(`^A mount got ${field}: undefined.*\\n  controllers\\[0\\][^]*${code}`),
  ]);
  emit.mockRestore();
});
