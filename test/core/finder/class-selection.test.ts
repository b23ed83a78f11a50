import { ConstructorParam, Get, RouteGroup, Use } from 'routemark';
import { autoInjectable, injectable } from 'tsyringe';
import { installed, startNode } from '../../support/child';
import { controller, project } from '../../support/project';
import { faultOf, recordedApp, serve } from '../../support/serve';

describe('a controller under a class decorator', () => {
  const wrap = (Inner: any, prototype: object): any =>
    Object.assign(
      function (...args: unknown[]) {
        return new Inner(...args);
      },
      { prototype },
    );
  const decorators: Record<string, (Inner: any) => any> = {
    subclass: (Inner) => class extends Inner {},
    Proxy: (Inner) => new Proxy(Inner, {}),
    wrapper: (Inner) => wrap(Inner, Inner.prototype),
    'deriving wrapper': (Inner) => wrap(Inner, Object.create(Inner.prototype)),
    'wrapper that claims the prototype': (Inner) => (Inner.prototype.constructor = wrap(Inner, Inner.prototype)),
  };

  @injectable()
  class Greeter {
    word = 'hello';
  }

  test.each(Object.entries(decorators))('that returns a %s keeps routes, guards and values', async (_name, replace) => {
    @RouteGroup('/outer')
    @replace
    @Use((ctx, next) => (ctx.query.has('deny') ? 'denied' : next()))
    class Only {
      constructor(
        @ConstructorParam('id') private id: number,
        private greeter: Greeter,
      ) {}
      @Get('/{id}') show() {
        return [this.id, this.greeter.word];
      }
    }
    const { ask } = await serve({ controllers: Only });
    expect([(await ask('/outer/7')).json, (await ask('/outer/7?deny')).text]).toEqual([[7, 'hello'], 'denied']);
  });

  test('that leaves it nameless is found when it is the only one', async () => {
    @autoInjectable()
    class Home {
      @Get('/') show() {
        return 'home';
      }
    }
    expect((await (await serve({ controllers: Home })).ask('/')).text).toBe('home');
  });
});

describe('exclude', () => {
  const cwd = project({
    'c/open.ts': controller('Open', '/open'),
    'c/(admin)/a.ts': controller('Admin', '/admin'),
    'c/legacy/b.ts': controller('Legacy', '/legacy'),
    'c/[...rest]/c.ts': controller('Rest', '/rest'),
    'barrel/index.ts': "export * from './hidden';",
    'barrel/hidden.ts': controller('Hidden', '/hidden'),
  });

  test.each([
    ['**/(admin)/**', '/admin'],
    ['**/(admin)', '/admin'],
    ['**/(legacy)/**', '/legacy'],
    ['**/legacy/', '/legacy'],
    ['./c/legacy/', '/legacy'],
    ['**/@(legacy|other)', '/legacy'],
    ['**/[...rest]/**', '/rest'],
  ])('%s leaves out %s', async (exclude, gone) => {
    const { app, logs } = await recordedApp({ cwd, controllers: 'c', exclude });
    const kept = ['/admin', '/rest', '/legacy', '/open'].filter((path) => path !== gone);
    expect([app.router.routes.map(({ path }) => path).sort(), logs.warn]).toEqual([kept.sort(), []]);
  });

  test('a name in parentheses that exists leaves its namesake without them alone', async () => {
    const both = project({ 'c/(admin)/a.ts': controller('A', '/a'), 'c/b/admin/b.ts': controller('B', '/b') });
    const { app } = await recordedApp({ cwd: both, controllers: 'c', exclude: '**/(admin)/**' });
    expect(app.router.routes.map(({ path }) => path)).toEqual(['/b']);
  });

  test('a pattern that matches nothing gets a warning, unless it names what is always skipped', async () => {
    const { logs } = await recordedApp({ cwd, controllers: 'c', exclude: ['legacy', 'c/open', '**/*.spec.ts'] });
    expect(logs.warn).toEqual([expect.stringContaining('"legacy" matches nothing'), expect.stringContaining('c/open')]);
  });

  test('an excluded controller that an index exports gets a warning', async () => {
    const { logs } = await recordedApp({ cwd, controllers: 'barrel', exclude: 'barrel/hidden.ts' });
    expect(logs.warn).toEqual([expect.stringMatching(/excluded file is served, because .*index.ts exports it/)]);
  });
});

describe.each(['commonjs', 'module'])('in a %s project', (type) => {
  async function start(files: Record<string, string>, compilerOptions = {}) {
    const cwd = installed(
      {
        'package.json': JSON.stringify({ type }),
        'tsconfig.json': JSON.stringify({ extends: './config/base.json' }),
        'config/base.json': JSON.stringify({
          compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true, ...compilerOptions },
        }),
        'main.ts': `import { discoverControllers } from 'routemark';
          discoverControllers('c').then(() => console.log('started'), (error) => console.log(error.message));`,
        ...files,
      },
      ['tsyringe', 'typeorm', '@swc/core'],
    );
    const { stdout, stderr } = await startNode(['--import', 'routemark/register', 'main.ts'], cwd).exited;
    return stdout + stderr;
  }

  test('a failure names the file and line that threw', async () => {
    const output = await start({
      'c/a.ts': `import '../lib/settings';\n${controller('A', '/')}`,
      'lib/settings.ts': "\n\nJSON.parse('{');\nexport {};",
    });
    expect(output).toMatch(/c\/a.ts\n {2}thrown at +lib\/settings.ts:3\n/);
  });

  test.each([
    ['services', "import { singleton } from 'tsyringe';", '@singleton()', 'constructor(public other: Other) {}'],
    ['entities', "import { Entity, OneToOne } from 'typeorm';", '@Entity()', '@OneToOne(() => Other) other!: Other;'],
  ])(
    '%s that import each other start as under tsc, or are named with the fix',
    async (kind, imports, decorator, member) => {
      const source = (name: string, other: string) =>
        `${imports} import { ${other} } from './${other}';
      ${decorator} export class ${name} { ${member.replaceAll('Other', other)} }`;
      const output = await start({
        's/Left.ts': source('Left', 'Right'),
        's/Right.ts': source('Right', 'Left'),
        'c/a.ts': `import { Get, RouteGroup } from 'routemark'; import { Left } from '../s/Left';
        @RouteGroup() export class A { constructor(public left: Left) {} @Get('/') show() {} }`,
      });
      const inModule = kind === 'services' ? /import each other.*delay\(/s : /import each other.*Relation<Other>/s;
      const inCommonJs = kind === 'services' ? /\(A > Left > Right\).*import each other.*delay\(/s : /^started\n$/;
      expect(output).toMatch(type === 'module' ? inModule : inCommonJs);
    },
  );

  test('a base class in a circle of imports is named', async () => {
    const output = await start({
      'c/a.ts': `import '../s/base';\n${controller('A', '/')}`,
      's/base.ts': "import { Sub } from './sub'; export class Base { make = () => new Sub(); }",
      's/sub.ts': "import { Base } from './base'; export class Sub extends Base {}",
    });
    expect(output).toMatch(/each other: (s\/(?:sub|base).ts) -> s\/(?:sub|base).ts -> \1/);
  });

  test('the fixes that are named work', async () => {
    const source = (name: string, other: string) =>
      `import { delay, inject, singleton } from 'tsyringe'; import { OneToOne, type Relation } from 'typeorm';
      import { ${other} } from './${other}';
      export class Row { @OneToOne(() => ${other}) other!: Relation<${other}>; }
      @singleton() export class ${name} {
        constructor(@inject(delay(() => ${other})) public other: Pick<${other}, keyof ${other}>) {}
      }`;
    const output = await start({
      's/Left.ts': source('Left', 'Right'),
      's/Right.ts': source('Right', 'Left'),
      'c/a.ts': `import { Get, RouteGroup } from 'routemark'; import { Left } from '../s/Left';
        @RouteGroup() export class A { constructor(public left: Left) {} @Get('/') show() {} }`,
    });
    expect(output).toBe('started\n');
  });

  test('${configDir} works in paths', async () => {
    const files = { 'c/a.ts': `import '@/b';\n${controller('A', '/')}`, 'lib/b.ts': 'export {};' };
    expect(await start(files, { paths: { '@/*': ['${configDir}/lib/*'] } })).toBe('started\n');
  });
});

describe('whether a class has a method', () => {
  const startWith = (source: string) => ({
    locators: [{ locate: (router: any) => void router.get('/', [new Function(`return ${source}`)(), 'show']) }],
  });

  test.each([
    "class A { show = () => 'shown'; }",
    "class A { constructor() { this.show = () => 'shown'; } }",
    "class A { constructor() { Object.defineProperty(this, 'show', { value: () => 'shown' }); } }",
  ])('%s has it', async (source) => {
    const { ask, logs } = await serve(startWith(source));
    expect([(await ask('/')).text, logs.warn]).toEqual(['shown', []]);
  });

  test.each([
    'class A { other() { let show = 1; return show; } }',
    'class A { other() { return "show = 1"; } }',
    'class A { show = 1; }',
    'class A { static show = () => 1; }',
    'class A { other(that) { that.show = () => 1; } }',
  ])('%s starts with a warning', async (source) => {
    expect((await recordedApp(startWith(source))).logs.warn).toEqual([expect.stringContaining('has no method "show"')]);
  });

  test('a class without a trace of it does not start', async () => {
    expect((await faultOf(startWith('class A { shown() {} }'))).message).toContain('has no method "show"');
  });
});

test('middleware that returns true or false gets one warning', async () => {
  const isAdmin = (ctx: any) => ctx.query.has('admin');
  const { ask, logs } = await serve({}, ({ router }) => router.get('/', () => 'secret', { middleware: isAdmin }));
  expect([(await ask('/')).text, (await ask('/?admin')).text]).toEqual(['false', 'true']);
  expect(logs.warn).toEqual([expect.stringMatching(/isAdmin returned true or false.*return next\(\).*HttpError/s)]);
});

describe("a page's handler on another route", () => {
  const GUARDED = `export const route = { middleware: () => 'denied' };`;
  const PAGES = {
    'pages/report.ts': `${GUARDED} export default class Report { render() { return 'secret'; } }`,
    'pages/pay.ts': `${GUARDED} export const GET = () => 'secret';`,
  };
  const routeFile = (fields = {}) =>
    JSON.stringify({ routes: [{ path: '/old', handler: ['./pages/report#default', 'render'], ...fields }] });

  async function start(files: Record<string, string>) {
    const routes = Object.keys(files).filter((name) => name.startsWith('routes.'));
    const middleware = { signedIn: () => 'denied' };
    const { ask, logs } = await serve({ cwd: project({ ...PAGES, ...files }), pages: 'pages', routes, middleware });
    return { answer: (await ask('/old')).text, warnings: logs.warn };
  }

  test.each([
    ['a route file', { 'routes.json': routeFile() }],
    ['a route module', { 'routes.ts': `import { GET } from './pages/pay'; export default (r) => r.get('/old', GET);` }],
    ['a page that re-exports the class', { 'pages/old.ts': `export { default } from './report';` }],
    ['a page that re-exports the function', { 'pages/old.ts': `export { GET } from './pay';` }],
  ])('is warned of when %s leaves its middleware behind', async (_, files) => {
    const warning = expect.stringMatching(/^\/old serves the handler of the page [^]*WARN_IGNORED_GUARD/);
    expect(await start(files)).toEqual({ answer: 'secret', warnings: [warning] });
  });

  test.each([
    ['a route file gives middleware', { 'routes.json': routeFile({ middleware: 'signedIn' }) }, 'denied'],
    ['a page re-exports the route too', { 'pages/old.ts': `export * from './pay';` }, 'denied'],
    ['a page calls it', { 'pages/old.ts': `import * as pay from './pay'; export default () => pay.GET();` }, 'secret'],
    [
      'two pages take it from a third file',
      {
        'pages/_shell.ts': `export default () => 'shell';`,
        'pages/admin.ts': `${GUARDED} export { default } from './_shell';`,
        'pages/old.ts': `export { default } from './_shell';`,
      },
      'shell',
    ],
  ])('is not when %s', async (_, files, answer) => {
    expect(await start(files)).toEqual({ answer, warnings: [] });
  });
});

test.each([
  ['export const routes = { middleware: deny };', 1],
  ['export const config = { middleware: [deny] };', 1],
  ['export const shared = { middleware: deny }; export const route = { ...shared };', 0],
  ["export const config = { title: 'Home' };", 0],
])("a page's middleware under another name than route is warned of: %s", async (line, count) => {
  const cwd = project({ 'pages/index.ts': `const deny = () => 'denied'; ${line} export default () => 'home';` });
  const { logs } = await recordedApp({ cwd, pages: 'pages' });
  expect(logs.warn).toEqual(Array(count).fill(expect.stringContaining('Name the export "route"')));
});
