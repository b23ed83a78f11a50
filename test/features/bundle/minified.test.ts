import { transformSync } from '@swc/core';
import { buildSync } from 'esbuild';
import { join } from 'node:path';
import { installed, startNode } from '../../support/child';
import { write } from '../../support/project';

const STACK_SETTINGS = {
  'the usual stack traces': '',
  'no stack frames': 'Error.stackTraceLimit = 0;',
  'stack traces that are no text': 'Error.prepareStackTrace = (error, frames) => frames;',
};

function compile(code: string): string {
  const transform = { legacyDecorator: true, decoratorMetadata: true };
  return transformSync(code, {
    swcrc: false,
    jsc: { target: 'es2022', parser: { syntax: 'typescript', decorators: true }, transform },
  }).code;
}

/** What a program has printed, as JSON. */
async function run(folder: string, entry: string, setting = ''): Promise<any> {
  write(folder, { 'setting.cjs': setting });
  const { stdout, stderr } = await startNode(['-r', './setting.cjs', entry], folder).exited;
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

const BUNDLED_APP = `
  import { Body, discoverControllers, Get, Post, QueryParam } from 'routemark';
  import { openApi } from 'routemark/openapi';
  import { Type } from 'class-transformer';
  import { Allow, IsInt, IsString, useContainer, Validate, ValidatorConstraint } from 'class-validator';

  const logged = [];
  const logger = { info() {}, warn: (text) => logged.push(text), error: (error) => logged.push(error.message) };
  const start = (classes) => discoverControllers(classes, { logger });
  const ask = (app, path, init) => app.fetch(new Request('http://localhost' + path, init));
  const post = async (app, path, data) => {
    const headers = { 'content-type': 'application/json' };
    return (await ask(app, path, { method: 'POST', headers, body: JSON.stringify(data) })).status;
  };

  class Names { taken = 'app'; }
  @ValidatorConstraint()
  class NotTaken {
    constructor(private names: Names) {}
    validate(name: string) { return name !== this.names.taken; }
  }
  class Signup { @IsString() @Validate(NotTaken) name!: string; }
  class Users { @Post('/users') create(@Body(Signup) body: Signup) {} }

  async function listRefusedNames(container) {
    useContainer(container);
    const app = await start([Users]);
    const refused = [];
    for (const name of ['app', 'own']) if ((await post(app, '/users', { name })) !== 204) refused.push(name);
    useContainer(undefined);
    return refused;
  }

  const Polyfill = (() => { class File { get [Symbol.toStringTag]() { return 'File'; } } return File; })();
  class Upload { @Allow() @Type(() => Polyfill) file; }
  class Various {
    @Get('/defaults') defaults(@QueryParam('full') full = true, @QueryParam('end') end = '\\n') { return { full }; }
    @Post('/upload') upload(@Body(Upload) body) { return body.file.text(); }
    @Get('/fail') fail() { throw new Error('Out of ink'); }
  }

  function declareNamesake(path, rule) {
    class Item { @rule value; }
    class Items { @Post(path) create(@Body(Item) body) {} }
    return Items;
  }

  async function main() {
    const own = new NotTaken({ taken: 'own' });
    const kept = new Map([[NotTaken, own]]);
    const containers = {
      none: await listRefusedNames(undefined),
      building: await listRefusedNames({ get: (type) => (type === NotTaken ? own : new type()) }),
      keeping: await listRefusedNames({ get: (type) => kept.get(type) ?? kept.set(type, new type()).get(type) }),
      closed: await listRefusedNames({ get: (type) => (type === NotTaken ? own : undefined) }),
    };

    const app = await start([Various]);
    const form = new FormData();
    form.set('file', new Blob(['content']), 'a.txt');
    await ask(app, '/fail');
    const namesakes = await start([declareNamesake('/a', IsInt()), declareNamesake('/b', IsString())]);
    const info = { title: 'Test', version: '1' };
    console.log(JSON.stringify({
      className: Users.name,
      containers,
      defaults: await (await ask(app, '/defaults?full=false')).json(),
      parameters: (await openApi(app, info)).paths['/defaults'].get.parameters,
      upload: await (await ask(app, '/upload', { method: 'POST', body: form })).text(),
      namesakes: await openApi(namesakes, info),
      logged,
    }));
  }
  main();`;

describe.each(Object.entries(STACK_SETTINGS))('a minified bundle with %s', (_, setting) => {
  let seen: any;
  beforeAll(async () => {
    const folder = installed({}, ['class-validator', 'class-transformer']);
    buildSync({
      stdin: { contents: compile(BUNDLED_APP), resolveDir: folder },
      outfile: join(folder, 'bundle.js'),
      bundle: true,
      minify: true,
      platform: 'node',
      external: ['express', 'ws'],
      logLevel: 'error',
    });
    seen = await run(folder, 'bundle.js', setting);
    expect(seen.className).not.toBe('Users');
  });

  test("takes a constraint from the container of useContainer, or else from the app's", () => {
    expect(seen.containers).toMatchObject({ none: ['app'], building: ['own'], keeping: ['own'] });
  });

  test('asks no container for a built-in rule', () => {
    expect(seen.containers.closed).toEqual(['own']);
  });

  test("reads a parameter's default, and converts to its type", () => {
    expect(seen.defaults).toEqual({ full: false });
    expect(seen.parameters).toMatchObject([{ schema: { default: true } }, { schema: { default: '\n' } }]);
  });

  test('knows a polyfill of File', () => {
    expect(seen.upload).toBe('content');
  });

  test('keeps classes of one name apart in OpenAPI', () => {
    const { paths, components } = seen.namesakes;
    const operations = [paths['/a'].post, paths['/b'].post];
    const names = operations.map(
      ({ requestBody }) => requestBody.content['application/json'].schema.$ref.split('/')[3],
    );
    expect(names.map((name) => components.schemas[name].properties.value.type)).toEqual(['integer', 'string']);
    expect(operations[0].operationId).not.toBe(operations[1].operationId);
  });

  test('logs the error that was thrown, the names that the document had to change, and nothing else', () => {
    const renamed = expect.stringMatching(/^OpenAPI: /);
    expect(seen.logged).toEqual(['Out of ink', renamed, renamed]);
  });
});

describe('controllers in minified files of their own', () => {
  function minify(code: string): string {
    const stdin = { contents: compile(code) };
    return buildSync({ stdin, minify: true, format: 'esm', write: false }).outputFiles[0]!.text;
  }
  const declare = (path: string): string =>
    minify(`
      import { Get } from 'routemark';
      export class Items { @Get('${path}') show() { return '${path.includes('{') ? path : ''}'; } }`);

  test.each(Object.entries(STACK_SETTINGS))('keep their order beside an index file, with %s', async (_, setting) => {
    const folder = installed({
      'controllers/a-index.mjs': "export { Items } from './c.mjs';",
      'controllers/b.mjs': declare('/{b:[a-x]+}'),
      'controllers/c.mjs': declare('/{c:[a-y]+}'),
      'main.mjs': `
        import { discoverControllers } from 'routemark';
        const app = await discoverControllers('controllers');
        console.log(JSON.stringify(await (await app.fetch(new Request('http://localhost/a'))).text()));`,
    });
    expect(await run(folder, 'main.mjs', setting)).toBe('/{b:[a-x]+}');
  });

  test('get their own URL from the cache, though name and text are the same', async () => {
    // The minifier picks names by the letters in a file, so both come from one run.
    const code = declare('/a');
    const folder = installed({
      'controllers/a.mjs': code,
      'controllers/b.mjs': code.replace('"/a"', '"/b"'),
      'main.mjs': `
        import { discoverControllers } from 'routemark';
        import { Items } from './controllers/b.mjs';
        const app = await discoverControllers('controllers', { cache: 'cache.json', logger: { ...console, info() {} } });
        console.log(JSON.stringify(app.router.generate([Items, 'show'])));`,
    });
    expect([await run(folder, 'main.mjs'), await run(folder, 'main.mjs')]).toEqual(['/b', '/b']);
  });
});
