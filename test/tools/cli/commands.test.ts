import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { installed, ROOT, startNode } from '../../support/child';
import { BIN, routemark, tableProject, typeScriptProject } from '../../support/cli';
import { controller } from '../../support/project';

const USERS = `import { ConstructorParam, Get, Post, QueryParam, RouteGroup, Use } from 'routemark';
import { injectable } from 'tsyringe';
console.log('noise');
setInterval(() => {}, 1000);
class Store {}
function auth(_ctx: unknown, next: () => unknown) { return next(); }
@injectable()
@RouteGroup('/teams/{team}/users', { name: 'user' })
export class Users {
  @ConstructorParam('team', 2) team!: string;
  @ConstructorParam('id', 1) id!: number;
  @QueryParam('page') page: number = 1;
  constructor(id: number, team: string, readonly store: Store) {}
  @Get('/{id::int}', { name: 'show' })
  show() {}
  // @Post('/not/this/line')
  @Use(auth)
  @Post('/', { priority: 2 })
  create() {}
}`;
const folder = typeScriptProject({ 'src/controllers/users.ts': USERS });

describe('routes', () => {
  test('prints the table in rank order, with stdout to itself, and exits despite open handles', async () => {
    expect(await routemark(folder, 'routes', 'src/controllers')).toMatchObject({
      status: 0,
      stderr: 'noise\n',
      stdout: [
        'METHOD  PATH                           NAME       PRIORITY  HANDLER       MIDDLEWARE  SOURCE',
        'POST    /teams/{team}/users            -          2         Users.create  auth        src/controllers/users.ts:18',
        'GET     /teams/{team}/users/{id::int}  user.show  0         Users.show    -           src/controllers/users.ts:14',
        '',
      ].join('\n'),
    });
  });

  test('filters, and prints JSON', async () => {
    const { stdout } = await routemark(folder, 'routes', 'src/controllers/users.ts', 'AUTH', '--json');
    expect(JSON.parse(stdout)).toEqual([
      {
        method: 'POST',
        path: '/teams/{team}/users',
        host: null,
        name: null,
        priority: 2,
        handler: 'Users.create',
        middleware: ['auth'],
        source: 'src/controllers/users.ts:18',
      },
    ]);
  });

  test('sends a long table whole, and control characters as escapes', async () => {
    const routes = Array.from({ length: 3000 }, (_, index) => ({ path: `/r${index}`, name: `\x1b[2J${index}` }));
    const { stdout } = await routemark(tableProject(routes), 'routes', 'app.js');
    expect(stdout.trimEnd().split('\n')).toHaveLength(3001);
    expect(stdout).not.toContain('\x1b');
  });

  test.each([
    [{}, true],
    [{ NO_COLOR: '1' }, false],
  ])('on a terminal with %j, colour is %s', async (env, coloured) => {
    const cwd = installed({
      'tty.js': 'process.stdout.isTTY = true;',
      'routes.js': "exports.default = { locators: [{ locate: (r) => r.get('/', () => 1) }] };",
    });
    const { stdout } = await startNode(['-r', './tty.js', BIN, 'routes', 'routes.js'], cwd, {
      TERM: 'xterm',
      NO_COLOR: '',
      ...env,
    }).exited;
    expect([stdout.includes('METHOD'), stdout.includes('\x1b[1m')]).toEqual([true, coloured]);
  });
});

describe('match', () => {
  test('shows converted constructor arguments in order', async () => {
    const { stdout, status } = await routemark(
      folder,
      'match',
      'src/controllers',
      'get',
      '/teams/a%20b/users/7?page=x',
    );
    expect(status).toBe(0);
    expect(stdout).toMatch(/1\. +id +route +7\n +2\. +team +route +'a b'\n +3\. +Store +service\n/);
    expect(stdout).toMatch(/page +query +400: Query parameter "page" must be a number/);
  });

  const table = tableProject(
    [
      { name: 'winner', path: '/a/{x::int}', method: 'GET', host: 'a.test' },
      { name: 'low', path: '/a/7', priority: -1 },
      { name: 'plain', path: '/a/{x}' },
      { name: 'hostless', path: '/a/{x::int}', method: 'GET' },
      { name: 'any', path: '/a/{x::int}', host: 'a.test' },
      { name: 'later', path: '/a/{x:[0-9]}', method: 'GET', host: 'a.test' },
      { name: 'letters', path: '/a/{x::alpha}' },
      { name: 'post', path: '/a/7', method: 'POST' },
      { name: 'elsewhere', path: '/a/7', host: 'b.test' },
      { name: 'slash', path: '/a/7/' },
      { name: 'unrelated', path: '/b/{x}' },
    ],
    { trailingSlash: 'strict' },
  );

  test('names the step on which each other route lost, and why each near miss refused', async () => {
    const { match, alsoMatched, nearMisses } = JSON.parse(
      (await routemark(table, 'match', 'app.js', 'GET', 'http://a.test/a/7', '--json')).stdout,
    );
    expect(match).toMatchObject({ name: 'winner', params: { x: '7' } });
    expect(Object.fromEntries(alsoMatched.map((each: any) => [each.name, each.lostOn]))).toEqual({
      low: 'priority',
      plain: 'specificity',
      hostless: 'host',
      any: 'method',
      later: 'registration',
    });
    expect(
      Object.fromEntries(
        nearMisses.map((each: any) => [each.name, each.refusals.map(({ reason }: any) => reason).join()]),
      ),
    ).toEqual({
      letters: 'requirement',
      post: 'method',
      elsewhere: 'host',
      slash: 'spelling',
    });
  });

  test.each([
    ['/c', 1, 'No route takes GET /c\n', ''],
    ['/a/%zz', 1, '', 'routemark: The path holds a malformed percent-escape.\n'],
  ])('%s exits %i', async (url, status, stdout, stderr) => {
    expect(await routemark(table, 'match', 'app.js', 'GET', url)).toMatchObject({ status, stdout, stderr });
  });
});

describe('check', () => {
  test('passes a sound app', async () => {
    expect(await routemark(folder, 'check', 'src/controllers')).toMatchObject({
      status: 0,
      stdout: '2 routes, 0 findings\n',
    });
  });

  test('reports every start-up fault, without a stack trace', async () => {
    const cwd = typeScriptProject({
      'src/c/a.ts': controller('A', '/same'),
      'src/c/b.ts': controller('B', '/same'),
      'src/c/broken.ts': 'export class {{',
      'src/c/throws.ts': "throw new Error('no database');",
    });
    const { status, stdout, stderr } = await routemark(cwd, 'check', 'src/c');
    expect([status, stdout]).toEqual([1, '']);
    for (const text of ['3 faults', 'declared twice', 'src/c/a.ts:3', 'src/c/broken.ts', 'no database'])
      expect(stderr).toContain(text);
    expect(stderr).not.toMatch(/^\s+at |backtrace/im);
  });

  test('finds a route that can never win, and a requirement that may backtrack', async () => {
    const cwd = tableProject([
      { path: '/u/{id}', priority: 1 },
      { path: '/u/new', method: 'GET' },
      { path: '/p/{x:(?!a).+}' },
    ]);
    const { status, stderr } = await routemark(cwd, 'check', 'app.js');
    expect(status).toBe(1);
    expect(stderr).toContain('GET /u/new can never win: its requests go to ANY /u/{id}');
    expect(stderr).toContain('"x" in ANY /p/{x:(?!a).+} is exempt from linear time');
  });
});

describe('cache', () => {
  const CONTROLLER =
    "const { Get } = require('routemark'); class A { a() {} } Get('/a')(A.prototype, 'a', { value() {} }); exports.A = A; console.error('loaded');";

  test('writes a cache that the app then starts from', async () => {
    const cwd = installed({
      'c/a.js': CONTROLLER,
      'main.js':
        "require('routemark').discoverControllers('c', { cache: '.cache/routes.json' }).then((app) => console.log(app.router.routes.length));",
    });
    expect(await routemark(cwd, 'cache', 'c')).toMatchObject({
      status: 0,
      stdout: '.cache/routes.json is up to date: 1 route\n',
    });
    expect(await startNode(['main.js'], cwd).exited).toMatchObject({ stdout: '1\n', stderr: '' });
  });

  test('is the only command that writes the cache of exported options', async () => {
    const cwd = installed({
      'c/a.js': CONTROLLER,
      'app.js': "module.exports = { controllers: 'c', cache: 'own.json' };",
    });
    await routemark(cwd, 'routes', 'app.js');
    expect(existsSync(join(cwd, 'own.json'))).toBe(false);
    await routemark(cwd, 'cache', 'app.js');
    expect(existsSync(join(cwd, 'own.json'))).toBe(true);
  });

  test.each([
    [['c', '--out', 'app.js/under-a-file.json'], 'Cannot write the cache'],
    [['app.js'], "Give it the option cache: '.cache/routes.json'"],
  ])('fails for %j', async (args, message) => {
    const cwd = installed({
      'c/a.js': CONTROLLER,
      'app.js': "exports.app = require('routemark').discoverControllers('c');",
    });
    expect(await routemark(cwd, 'cache', ...args)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(message),
    });
  });
});

describe('sources', () => {
  const files = { 'src/c/a.ts': controller('A', '/a') };
  const paths = async (cwd: string, source: string) => {
    const { stdout, stderr } = await routemark(cwd, 'routes', source, '--json');
    return stdout ? JSON.parse(stdout).map(({ path }: any) => path) : stderr;
  };

  test.each([
    ['commonjs', ['@swc/core']],
    ['module', ['@swc/core']],
    ['commonjs', ['tsx']],
    ['module', ['tsx']],
    ['commonjs', ['ts-node', 'typescript']],
  ])('loads a %s project with %j', async (type, packages) => {
    const app = "import { discoverControllers } from 'routemark'; export default discoverControllers('src/c');";
    const cwd = typeScriptProject({ ...files, 'src/app.ts': app, 'package.json': JSON.stringify({ type }) }, packages);
    expect(await Promise.all([paths(cwd, 'src/c'), paths(cwd, 'src/app.ts')])).toEqual([['/a'], ['/a']]);
  });

  test('says what to install', async () => {
    expect(await paths(typeScriptProject(files, []), 'src/c')).toContain('npm install -D @swc/core');
  });

  test.each([
    ["export default { controllers: 'src/c' };", ['/a']],
    ["export default async () => ({ controllers: 'src/c' });", ['/a']],
    ["import { createApp } from 'routemark'; export const app = createApp({ controllers: 'src/c' });", ['/a']],
    [
      "import { createApp } from 'routemark'; export default createApp({ controllers: 'gone' });",
      expect.stringMatching(/^routemark: Cannot find "gone"/),
    ],
    [
      "export default () => { throw new Error('no database'); };",
      'routemark: Making the app failed: no database\n  src/app.ts\n',
    ],
    ['export const nothing = 1;', expect.stringContaining('exports no app')],
  ])('%s', async (app, expected) => {
    expect(await paths(typeScriptProject({ ...files, 'src/app.ts': app }), 'src/app.ts')).toEqual(expected);
  });
});

describe('conventions', () => {
  test.each([
    [[]],
    [['rout']],
    [['routes']],
    [['routes', 'a', 'b', 'c']],
    [['routes', '.', '--jsn']],
    [['match', '.', 'GET']],
    [['match', '.', '/a', 'GET']],
    [['serve', '.', '--port', 'x']],
    [['serve', '.', '--port']],
  ])('%j is wrong usage', async (args) => {
    expect(await routemark(folder, ...args)).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(/^routemark: /),
    });
  });

  test.each([[['--help']], [['match', '--help']], [['help', 'match']]])('%j has an example', async (args) => {
    expect(await routemark(folder, ...args)).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('routemark match src/controllers GET'),
    });
  });

  test('--version', async () => {
    const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
    expect((await routemark(folder, '--version')).stdout).toBe(`${version}\n`);
  });

  test('the main entry loads neither the command, OpenAPI nor the heavy dependencies', async () => {
    const { stdout } = await startNode(['-p', "require('routemark'); Object.keys(require.cache).join('\\n')"], folder)
      .exited;
    expect(stdout).toContain('create-app.js');
    expect(stdout).not.toMatch(
      /dist.(cli|openapi|register|otel)|opentelemetry|node_modules.(ws|express|mime-|content-disp)|swc|acorn|jsonc|picomatch|regexpp|class-(validator|transformer)/,
    );
  });
});
