import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv/dist/2020';
import addFormats from 'ajv-formats';
import { createApp, type Middleware } from 'routemark';
import { openApi } from 'routemark/openapi';
import { z } from 'zod';
import { Shop } from '../../fixtures/typed-app/shop';
import { ROOT } from '../../support/child';
import { routemark, TSCONFIG, typeScriptProject } from '../../support/cli';
import { serve } from '../../support/serve';
import { validateOpenApi } from '../../support/validate-openapi';

const PACKAGES = ['@swc/core', 'typescript', 'class-transformer', 'class-validator'];
const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });

describe('a document from return types', () => {
  let document: any;
  const responsesOf = (path: string) => document.paths[path].get.responses;
  const schemaOf = (path: string, status = 200) => responsesOf(path)[status].content['application/json'].schema;

  beforeAll(async () => {
    const cwd = typeScriptProject({}, PACKAGES);
    cpSync(join(ROOT, 'test/fixtures/typed-app'), join(cwd, 'src'), { recursive: true });
    await routemark(cwd, 'openapi', 'src', '--out', 'api.json');
    document = JSON.parse(readFileSync(join(cwd, 'api.json'), 'utf8'));
  }, 60_000);

  test('is valid, and every real reply fits it', async () => {
    expect(await validateOpenApi(document)).toEqual({ valid: true });
    const ajv = addFormats(new Ajv({ strict: false }));
    const { ask } = await serve({ controllers: Shop });
    for (const path of Object.keys(document.paths).filter((each) => each !== '/any')) {
      const { status, headers, text } = await ask(path);
      const { content = {} } = responsesOf(path)[status];
      const type = headers['content-type']?.split(';')[0];
      if (!type) continue;
      const validate = ajv.compile({ ...content[type].schema, components: document.components });
      validate(type === 'application/json' ? JSON.parse(text) : text);
      expect([path, validate.errors]).toEqual([path, null]);
    }
  });

  test('a toJSON that spreads its object is followed once', () => {
    expect(document.components.schemas.Card).toEqual({
      type: 'object',
      properties: { brand: { type: 'string' }, label: { type: 'string' } },
      required: ['brand', 'label'],
    });
  });

  test('a Map and a Set stay collections under @Type', () => {
    expect(document.components.schemas.Stock.properties).toEqual({
      counts: { type: 'object', additionalProperties: { type: 'number' } },
      sizes: { type: 'array', items: { type: 'number' } },
    });
  });

  test('a toJSON that spreads what its object holds does not bring back an excluded field', () => {
    expect(document.components.schemas.Loan.properties.book).toEqual({
      type: 'object',
      properties: { title: { type: 'string' } },
      required: ['title'],
    });
  });

  test('a class is described as it is sent', () => {
    expect(document.components.schemas.User).toEqual({
      type: 'object',
      description: 'Someone with an account.',
      properties: {
        id: { type: 'string', pattern: '^-?\\d+$', description: 'Counts from 1.' },
        display_name: { type: 'string' },
        balance: { type: 'number' },
        role: { anyOf: [ref('Role'), { type: 'null' }] },
        colour: ref('Colour'),
        joined: { type: 'string', format: 'date-time' },
        initial: { type: 'string' },
      },
      required: ['balance', 'display_name', 'id', 'initial', 'joined', 'role'],
    });
    expect(JSON.stringify(document)).not.toContain('password');
  });

  test('named, generic and recursive types are components', () => {
    const { Tree, Colour } = document.components.schemas;
    expect([schemaOf('/page'), Tree.properties.children.items]).toEqual([ref('PageOfUser'), ref('Tree')]);
    expect(Colour).toEqual({ type: 'string', enum: ['blue', 'red'] });
  });

  test('a Reply keeps its status and its value', () => {
    expect(Object.keys(responsesOf('/made'))).toEqual(['201', '303', '410', 'default']);
    expect(schemaOf('/made', 201).properties).toEqual({ id: { type: 'number' } });
    expect(Object.keys(responsesOf('/maybe'))).toEqual(['200', '204', 'default']);
  });

  test('JSDoc describes the operation, and any gets a warning', () => {
    const expected = { summary: 'Read a user', description: 'The one who is signed in.', deprecated: true };
    expect(document.paths['/user'].get).toMatchObject(expected);
    expect(document['x-routemark-warnings']).toEqual([expect.stringMatching(/^GET \/any: .*any content/)]);
  });
});

test('function handlers, pages, classes of one name and the members of a body are found', async () => {
  const show = (path: string, value: string) =>
    `import { Get } from 'routemark'; export class Show { @Get('${path}') show() { return ${value}; } }`;
  const cwd = typeScriptProject(
    {
      'src/c/a/show.ts': show('/a', '1'),
      'src/c/b/show.ts': show('/b', 'true'),
      'src/c/body.ts': `import { Body, Post } from 'routemark';
        class Draft {\n/** In Markdown. */\ntext: string = ''; }
        export class Drafts { @Post('/drafts') add(@Body(Draft) _draft: Draft) {} }`,
      'src/pages/page.get.ts': 'export default () => [1];',
      'src/app.ts': `import { createApp } from 'routemark';
        export default createApp({ controllers: 'src/c', pages: 'src/pages' }).then((app) => {
          app.router.get('/function', () => ({ up: 1 }));
          return app;
        });`,
    },
    PACKAGES,
  );
  const { paths, components } = JSON.parse((await routemark(cwd, 'openapi', 'src/app.ts')).stdout);
  const typeOf = (path: string) => paths[path].get.responses[200].content['application/json'].schema.type;
  expect(['/a', '/b', '/page', '/function'].map(typeOf)).toEqual(['number', 'boolean', 'array', 'object']);
  expect(components.schemas.Draft.properties.text.description).toBe('In Markdown.');
}, 60_000);

test("a project's helper is followed, even in a file with the name of one of routemark's", async () => {
  const cwd = typeScriptProject(
    {
      'src/http/response/reply.ts': `import { json } from 'routemark';
        export function created(id: number) { return json({ id }, 201); }`,
      'src/posts.ts': `import { Post } from 'routemark';
        import { created } from './http/response/reply';
        export class Posts { @Post('/posts') add() { return created(7); } }`,
    },
    PACKAGES,
  );
  const { paths } = JSON.parse((await routemark(cwd, 'openapi', 'src')).stdout);
  expect(Object.keys(paths['/posts'].post.responses)).toEqual(['201', 'default']);
}, 60_000);

test('a type parameter may be null if its constraint may', async () => {
  const cwd = typeScriptProject(
    {
      'src/settings.ts': `import { Get } from 'routemark';
        export class Settings<T extends number | null> {
          value = null as T;
          @Get('/setting') show() { return { value: this.value }; }
        }`,
    },
    PACKAGES,
  );
  const { paths } = JSON.parse((await routemark(cwd, 'openapi', 'src')).stdout);
  const { schema } = paths['/setting'].get.responses[200].content['application/json'];
  expect(new Ajv().validate(schema, { value: null })).toBe(true);
  expect(new Ajv().validate(schema, { value: 'text' })).toBe(false);
}, 60_000);

test('check finds where types and the run time disagree, and nothing else', async () => {
  const cwd = typeScriptProject(
    {
      'src/a.ts': `import { Body, Context, Get, Post, QueryParam, RouteParam } from 'routemark';
        import { IsIn, IsOptional, IsString } from 'class-validator';
        import type { Count } from './types';
        enum Order { Up = 'up', Down = 'down' }
        class Filter {
          @IsString() side!: 'left' | 'right';
          @IsString() note?: string;
          @IsOptional() @IsIn(['a', 'b']) letter?: 'a' | 'b';
        }
        export class A {
          @Get('/1') tag(@QueryParam('tag') tag?: string) {}
          @Get('/2') order(@QueryParam('order') order: Order) {}
          @Get('/3') ids(@QueryParam('ids') ids: number[]) {}
          @Get('/4/{n}') alias(@RouteParam('n') n: Count) {}
          @Get('/5') bare(filter: { text: string }) {}
          @Post('/6') body(@Body() filter: Filter) {}
          @Get('/7/{side:left|right}') fine(
            ctx: Context,
            @RouteParam('side') side: 'left' | 'right',
            @QueryParam('order', { type: Order }) order: Order,
            @QueryParam('page') page: number = 1,
            @QueryParam('tag', { optional: true }) tag?: string,
          ) {}
        }
        class Forgotten { @Get('/8') show() {} }`,
      'src/types.ts': 'export type Count = number; export class Filter {}',
    },
    PACKAGES,
  );
  const { stderr, status } = await routemark(cwd, 'check', 'src');
  expect(stderr.match(/^Write\b.*/gm)).toEqual([
    "Write: @RouteParam('n', { type: Number })",
    "Write: @QueryParam('tag', { optional: true })",
    "Write: @QueryParam('order', { type: Order })",
    "Write: @QueryParam('ids', { type: [Number] })",
    "Write: @IsIn(['left', 'right'])",
    'Write: @IsOptional()',
    expect.stringContaining("@QueryParam('filter')"),
    'Write: export class Forgotten',
  ]);
  expect([status, stderr]).toEqual([1, expect.stringContaining('src/a.ts:11')]);
}, 60_000);

describe('without a compiler', () => {
  const guard = (openapi: object): Middleware => Object.assign((_ctx: any, next: any) => next(), { openapi });

  test("the app's option describes the document and its errors", async () => {
    const openapi = { info: { title: 'Shop' }, servers: [{ url: '/' }], error: z.object({ detail: z.string() }) };
    const app = await createApp({ openapi });
    app.router.get('/', () => 1);
    const document: any = openApi(app);
    expect(document).toMatchObject({ info: { title: 'Shop', version: expect.any(String) }, servers: [{ url: '/' }] });
    expect(document.paths['/'].get.responses.default.content['application/json'].schema.required).toEqual(['detail']);
    expect(document).not.toHaveProperty('error');
  });

  test('middleware describes the routes that it guards', async () => {
    const app = await createApp();
    app.use(guard({ security: [{ key: [] }], responses: { 429: { description: 'Slow down' } } }));
    const middleware = guard({ security: [{ bearer: [] }, { cookie: [] }], responses: { 401: { description: 'No' } } });
    app.router.get('/guarded', () => 1, { middleware }).get('/open', () => 1, { openapi: { security: [] } });
    const { paths }: any = openApi(app);
    expect(paths['/guarded'].get.security).toEqual([
      { key: [], bearer: [] },
      { key: [], cookie: [] },
    ]);
    expect(Object.keys(paths['/guarded'].get.responses)).toEqual(['200', '401', '429', 'default']);
    expect(paths['/open'].get.security).toEqual([]);
  });

  test('a named schema is one component however often it is used', async () => {
    const User = z.object({ name: z.string() }).meta({ id: 'User' });
    const app = await createApp();
    for (const [index, returns] of [User, z.array(User), z.object({ owner: User })].entries()) {
      app.router.get(`/${index}`, () => 1, { returns });
    }
    expect(Object.keys(openApi(app).components.schemas!).sort()).toEqual(['ErrorReply', 'User']);
  });
});

test.each(['react', 'preact'])(
  'a view of %s is described as HTML',
  async (library) => {
    const compilerOptions = { ...JSON.parse(TSCONFIG).compilerOptions, jsx: 'react-jsx', jsxImportSource: library };
    const cwd = typeScriptProject(
      {
        'package.json': '{"type":"module"}',
        'tsconfig.json': JSON.stringify({ compilerOptions }),
        'src/home.tsx': `import { Get } from 'routemark'; export class Home { @Get('/') show() { return <p>Hi</p>; } }`,
      },
      [...PACKAGES, library, '@types'],
    );
    const { paths } = JSON.parse((await routemark(cwd, 'openapi', 'src')).stdout);
    expect(paths['/'].get.responses[200].content).toEqual({ 'text/html': { schema: { type: 'string' } } });
  },
  60_000,
);
