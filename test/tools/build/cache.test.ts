import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startNode } from '../../support/child';
import { routemark, typeScriptProject } from '../../support/cli';
import { project, type Files } from '../../support/project';

const PACKAGES = ['@swc/core', 'esbuild', 'class-transformer', 'class-validator', 'ws'];

const controller = (name: string, path: string, body = `'${name}'`, before = '') => `
import { Get, type Context } from 'routemark';
${before}
console.log('load ${name}');
export class ${name} {
  @Get(${path})
  show(ctx: Context) {
    return ${body};
  }
}`;

/** Asks for each path in its arguments, and prints the replies. */
const MAIN = `import { making } from './app';
making.then(async (app) => {
  console.log('started');
  for (const path of process.argv.slice(2)) {
    if (path === 'preload') await app.preload();
    else console.log(await app.fetch(new Request('http://localhost' + path)).then(async (r) => r.status + ' ' + (await r.text())));
  }
});`;

const app = (options: string) => `import { createApp, HttpError } from 'routemark';
export const making = createApp(${options});`;

async function build(files: Files, out: string, ...args: string[]) {
  const cwd = typeScriptProject({ 'src/main.ts': MAIN, ...files }, PACKAGES);
  const built = await routemark(cwd, 'build', ...args, '--out', `build/${out}`);
  const moved = project({});
  if (built.status === 0) cpSync(join(cwd, 'build'), moved, { recursive: true });
  const run = async (paths: string[], env = {}) => {
    const { stdout, stderr } = await startNode([join(moved, out), ...paths], project({}), env).exited;
    return { lines: stdout.trim().split('\n'), stderr };
  };
  return { ...built, cwd, run };
}

describe.each([
  ['module', 'main.mjs'],
  ['commonjs', 'main.cjs'],
])('a minified bundle of a %s project, moved away', (type, out) => {
  const files = {
    'package.json': JSON.stringify({ type }),
    'src/app.ts': app(`{
      cwd: process.cwd(),
      controllers: ['src/controllers', { from: 'src/admin', path: '/admin', middleware: () => { throw new HttpError(403); } }, ...(process.env.MORE ? ['src/more'] : [])],
      pages: 'src/pages',
    }`),
    'src/config.ts': "export const prefix = process.env.SHOP_PREFIX ?? '/shop';",
    'src/controllers/users.ts': controller('Users', "'/users'"),
    'src/controllers/shop.ts': controller(
      'Shop',
      "prefix, { name: 'shop' }",
      undefined,
      "import { prefix } from '../config';",
    ),
    'src/controllers/links.ts': controller(
      'Links',
      "'/links'",
      "[ctx.url([Users, 'show']), ctx.url('shop')].join()",
      "import { Users } from './users';",
    ),
    'src/admin/secrets.ts': controller('Secrets', "'/secrets'"),
    'src/more/more.ts': controller('More', "'/more'"),
    'src/pages/about.get.ts': "console.log('load about');\nexport default () => 'about';",
    'src/pages/help.get.ts': "console.log('load help');\nexport default () => 'help';",
  };

  test('starts from its table, as long as that fits', async () => {
    const { stderr, stdout, run } = await build(files, out, 'src/main.ts', '--cache', 'src/app.ts', '--minify');
    expect(stderr.replace(/^load \w+\n/gm, '')).toBe('');
    expect(stdout).toContain('It starts from its route cache.');

    expect(await run(['/about', '/links', '/users', '/admin/secrets', 'preload'])).toEqual({
      stderr: '',
      lines: [
        ...['started', 'load about', '200 about', 'load Users', 'load Links', '200 /users,/shop', '200 Users'],
        ...['load Secrets', expect.stringMatching(/^403/), 'load Shop', 'load help'],
      ],
    });

    const elsewhere = await run(['/store', '/shop'], { SHOP_PREFIX: '/store' });
    expect(elsewhere.lines).toEqual([
      'load Shop',
      expect.stringMatching(/shop.ts differ from the cached ones in this environment/),
      ...['started', '200 Shop', expect.stringMatching(/^404/)],
    ]);

    const larger = await run(['/more'], { MORE: '1' });
    expect(larger.stderr).toContain('The route cache of this bundle does not fit the app');
    expect(larger.lines.slice(-2)).toEqual(['started', '200 More']);
  });
});

test('links tell apart classes of one name', async () => {
  const { run } = await build(
    {
      'src/app.ts': app(
        "{ controllers: ['src/links.ts', { from: 'src/a', path: '/a' }, { from: 'src/b', path: '/b' }] }",
      ),
      'src/a/users.ts': controller('Users', "'/users'", "'a'"),
      'src/b/users.ts': controller('Users', "'/users'", "'b'"),
      'src/links.ts': controller('Links', "'/links'", "ctx.url([Users, 'show'])", "import { Users } from './b/users';"),
    },
    'main.cjs',
    ...['src/main.ts', '--cache'],
  );
  expect((await run(['/links'])).lines).toEqual(['load Users', 'started', 'load Links', '200 /b/users']);
});

test.each([[['src/main.ts', '--cache']], [['--cache', 'src/main.ts']]])(
  'build %j starts nothing of an entry that listens, and ends despite its timer',
  async (args) => {
    const { status, stderr, cwd } = await build(
      {
        'package.json': '{"type":"module"}',
        'src/main.ts': `import { writeFileSync } from 'node:fs';
          import { discoverControllers, OnStart } from 'routemark';
          import { singleton } from 'tsyringe';
          setInterval(() => {}, 1000);
          @singleton() class Pool { @OnStart() open() { writeFileSync('started', ''); } }
          const app = await discoverControllers('src/controllers', { services: [Pool], cache: 'started' });
          await app.listen(0);`,
        'src/controllers/users.ts': controller('Users', "'/users'"),
      },
      'main.mjs',
      ...args,
    );
    expect([status, stderr, existsSync(join(cwd, 'started'))]).toEqual([0, 'load Users\n', false]);
  },
);

test('a fault fails the build, and leaves the old bundle', async () => {
  const files = { 'src/app.ts': app("{ controllers: 'src/c' }"), 'src/c/a.ts': controller('A', "'/a'") };
  const { cwd } = await build(files, 'main.cjs', 'src/main.ts', '--cache');
  const old = readFileSync(join(cwd, 'build/main.cjs'), 'utf8');
  writeFileSync(join(cwd, 'src/c/b.ts'), controller('B', "'/a'"));
  const { status, stderr } = await routemark(cwd, 'build', 'src/main.ts', '--cache', '--out', 'build/main.cjs');
  expect([status, stderr]).toEqual([1, expect.stringMatching(/A\.show[^]*B\.show/)]);
  expect(readFileSync(join(cwd, 'build/main.cjs'), 'utf8') === old).toBe(true);
});

test("a plugin's guard holds for the routes that the bundle's cache has put off", async () => {
  const guard = "(route) => (route.path === '/secrets' ? () => { throw new HttpError(403); } : undefined)";
  const { run } = await build(
    {
      'src/app.ts': app(
        `{ controllers: 'src/c', plugins: [{ name: 'guard', setup: (host) => host.onRoute(${guard}) }] }`,
      ),
      'src/c/users.ts': controller('Users', "'/users'"),
      'src/c/secrets.ts': controller('Secrets', "'/secrets'"),
    },
    'main.cjs',
    ...['src/main.ts', '--cache', 'src/app.ts', '--minify'],
  );
  expect(await run(['/secrets', '/users'])).toEqual({
    stderr: '',
    lines: ['started', 'load Secrets', expect.stringMatching(/^403/), 'load Users', '200 Users'],
  });
});
