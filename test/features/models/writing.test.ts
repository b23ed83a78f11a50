import { execFileSync } from 'node:child_process';
import { Exclude, Expose, instanceToPlain, Transform, Type } from 'class-transformer';
import { build, buildSync, type OnResolveArgs, type OnResolveResult } from 'esbuild';
import { Get, json, Reply, Returns, type RouteFields } from 'routemark';
import { openApi } from 'routemark/openapi';
import { of } from 'rxjs';
import { z } from 'zod';
import { ROOT } from '../../support/child';
import { project } from '../../support/project';
import { faultOf, serve, thrownBy } from '../../support/serve';
import { validateOpenApi } from '../../support/validate-openapi';

const sent = (value: unknown) => JSON.parse(json(value).body as string);

class User {
  name = 'ann';
  @Exclude() password = 'secret';
}
@Exclude()
class PublicUser {
  @Expose() name!: string;
}
const withToJson = (toJSON: (self: any) => unknown) =>
  new (class extends User {
    @Type(() => PublicUser) owner = { name: 'bob', hash: 'secret' };
    @Transform(({ value }) => value.slice(-2)) card = 'secret-42';
    friends = [new User(), new User()];
    toJSON() {
      return toJSON(this);
    }
  })();

test.each([
  ['a copy', (self: any) => ({ ...self })],
  ['an envelope', (self: any) => ({ data: [{ ...self }] })],
  ['a deep copy', (self: any) => JSON.parse(JSON.stringify({ ...self }))],
  ['other keys', (self: any) => ({ people: self.friends.map((each: User) => ({ ...each })), ...self })],
  ['instanceToPlain', (self: any) => instanceToPlain(self)],
])('a toJSON that gives %s cannot bring back what is hidden', (_, toJSON) => {
  const text = json(withToJson(toJSON)).body;
  expect(text).not.toContain('secret');
  expect(text).toContain('"card":"42"');
});

test("under @Type, both the declared class and the value's own have a say", () => {
  class Open {
    name = '';
  }
  class Article {
    @Type(() => PublicUser) author = new (class {
      name = 'ann';
      hash = 'secret';
    })();
    @Type(() => Open) editors = new Map([['first', new User()]]);
  }
  expect(sent(new Article())).toEqual({ author: { name: 'ann' }, editors: { first: { name: 'ann' } } });
});

test('in a bundle with another build of class-transformer, @Exclude holds after toJSON', () => {
  const contents = `import { json } from './dist'; import { Exclude } from 'class-transformer';
    class User { name = 'ann'; password = 'secret'; toJSON() { return { ...this }; } }
    Exclude()(User.prototype, 'password'); console.log(json(new User()).body);`;
  const { outputFiles } = buildSync({
    stdin: { contents, resolveDir: ROOT },
    bundle: true,
    platform: 'node',
    mainFields: ['module', 'main'],
    external: ['@swc/core'],
    logLevel: 'error',
    write: false,
  });
  const bundle = outputFiles[0]!.text;
  expect(execFileSync(process.execPath, ['-'], { input: bundle, encoding: 'utf8' })).toBe('{"name":"ann"}\n');
});

describe('a bundle that hides a library says so', () => {
  /** What the bundle prints, in a folder without packages. */
  async function runBundle(contents: string, filter: RegExp, resolve: (args: OnResolveArgs) => OnResolveResult) {
    const { outputFiles } = await build({
      stdin: { contents, resolveDir: ROOT },
      bundle: true,
      platform: 'node',
      external: ['@swc/core'],
      plugins: [{ name: 'resolve', setup: (bundler) => bundler.onResolve({ filter }, resolve) }],
      logLevel: 'error',
      write: false,
    });
    const env = { ...process.env, NODE_PATH: '' };
    return execFileSync(process.execPath, ['-'], {
      input: outputFiles[0]!.text,
      cwd: project({}),
      env,
      encoding: 'utf8',
    });
  }

  test("class-transformer's storage", async () => {
    const contents = `import { json } from './dist';
      try { json(new (class User {})()); } catch (error) { console.log(error.code, error.message); }`;
    const path = require.resolve('class-transformer/bundles/class-transformer.umd.js');
    expect(await runBundle(contents, /^class-transformer$/, () => ({ path }))).toMatch(
      /^ERR_VALUE The decorators of class-transformer cannot be read.* Mark class-transformer as external/,
    );
  });

  test('class-validator, for a rule that only it can run', async () => {
    const contents = `import { Body, createApp, Post } from './dist'; import { ValidatePromise } from 'class-validator';
      class Later {} ValidatePromise()(Later.prototype, 'count');
      class Inbox { take() {} } Body(Later)(Inbox.prototype, 'take', 0); Post('/')(Inbox.prototype, 'take', { value() {} });
      createApp({ controllers: Inbox, logger: { error: (error) => console.log(error.code, error.message) } }).then((app) =>
        app.fetch(new Request('http://localhost', { method: 'POST', body: new URLSearchParams('count=1') })));`;
    const hideFromRoutemark = ({ kind }: OnResolveArgs) => ({ external: kind === 'require-call' });
    expect(await runBundle(contents, /^class-validator$/, hideFromRoutemark)).toMatch(
      /^ERR_VALUE Later has class-validator rules, but routemark cannot load[^]*npm install class-validator/,
    );
  });
});

test('a bigint is a string of digits, and an iterator is a list', () => {
  const generator = (function* () {
    yield 1;
  })();
  expect(sent(generator)).toEqual([1]);
  expect(sent({ id: 2n ** 64n, ids: new Map([[1, 2n]]).values() })).toEqual({ id: '18446744073709551616', ids: ['2'] });
});

const circular: any = { user: new User() };
circular.self = circular;

test.each([
  ['an Observable', of(1)],
  ['a promise', { total: Promise.resolve(1) }],
  ['circular', circular],
])('%s is a logged 500', async (word, value) => {
  const { ask, logs } = await serve({}, (app) => app.router.get('/', () => value));
  expect([(await ask('/')).status, logs.error[0]!.message]).toEqual([500, expect.stringContaining(word)]);
});

describe('@Returns', () => {
  class Author {
    name = '';
    @Expose({ groups: ['admin'] }) email!: string;
  }
  class ArticleView {
    @Expose() id!: bigint;
    @Type(() => Author) author!: Author;
    @Expose() tags!: string[];
    @Expose() loose?: unknown;
  }
  class Problem {
    title = '';
  }
  const row = { id: 1n, draft: 'secret', tags: ['a'], author: { name: 'ann', email: 'a@b.c', hash: 'secret' } };
  const shown = { id: '1', tags: ['a'], author: { name: 'ann' } };
  class Articles {
    @Get('/one') @Returns(Problem, { status: 409, description: 'Taken' }) @Returns(ArticleView, { status: 201 }) one() {
      return row;
    }
    @Get('/many') @Returns({ articles: [ArticleView], total: Number }, { groups: ['admin'] }) async many() {
      return { articles: [row], total: 1, cursor: 'secret' };
    }
    @Get('/reply') @Returns(ArticleView, { status: 201 }) reply() {
      return new Reply(202, 'as it is');
    }
    @Get('/loose') @Returns(ArticleView) loose() {
      return { ...row, loose: { hash: 'secret' } };
    }
    @Get('/no-list') @Returns([ArticleView]) noList() {
      return row;
    }
    @Get('/schema') @Returns({ user: z.looseObject({ name: z.string().toUpperCase() }) }) schema() {
      return { user: new User(), hash: 'secret' };
    }
    @Get('/refused') @Returns(z.object({ id: z.number() })) refused() {
      return { id: 'secret' };
    }
  }
  const served = serve({ controllers: Articles }, (app) =>
    app.router.get('/function', () => [row], { returns: [ArticleView] }),
  );

  test.each([
    ['/one', 201, shown],
    ['/many', 200, { articles: [{ ...shown, author: { name: 'ann', email: 'a@b.c' } }], total: 1 }],
    ['/function', 200, [shown]],
    ['/schema', 200, { user: { name: 'ANN' } }],
    ['/reply', 202, undefined],
  ])('%s sends only what is declared', async (path, status, body) => {
    const answer = await (await served).ask(path);
    expect([answer.status, answer.json]).toEqual([status, body]);
  });

  test.each([
    ['/loose', '@Type'],
    ['/no-list', 'declares a list'],
    ['/refused', 'does not fit the schema'],
  ])('%s is a logged 500', async (path, word) => {
    const { ask, logs } = await served;
    expect(await ask(path)).toMatchObject({ status: 500, text: expect.not.stringContaining('secret') });
    expect(logs.error.at(-1)!.message).toContain(word);
  });

  test('each is a response in OpenAPI, and so is a class in the openapi field', async () => {
    const { app } = await served;
    const responses = { 404: { description: 'None', content: { 'application/json': { schema: Problem } } } };
    app.router.get('/field', () => 1, { openapi: { responses } });
    const document: any = openApi(app, { title: 't', version: '1' });
    const content = (name: string) => ({ 'application/json': { schema: { $ref: `#/components/schemas/${name}` } } });
    expect(await validateOpenApi(document)).toEqual({ valid: true });
    expect(document.paths['/one'].get.responses).toMatchObject({
      201: { description: 'Created', content: content('ArticleView') },
      409: { description: 'Taken', content: content('Problem') },
    });
    expect(document.paths['/field'].get.responses[404].content).toEqual(content('Problem'));
    expect(document.components.schemas.Author.properties).toEqual({ name: { type: 'string' } });
  });

  test('what is no type is an error at start', async () => {
    class Empty {
      @Exclude() password!: string;
    }
    class Wrong {
      @Get('/a') @Returns(undefined) a() {}
      @Get('/b') @Returns(Empty) b() {}
    }
    expect((await faultOf({ controllers: Wrong })).message).toMatch(/import each other[^]*Empty declares no property/);
  });
});

test('an instance that stands where @Returns declares a Map keeps what its class excludes', async () => {
  class Profile {
    @Expose() details = new Map<string, string>();
  }
  const { json } = await serve({}, ({ router }) =>
    router.get('/', () => ({ details: new User() }), { returns: Profile }),
  );
  expect(await json('/')).toEqual({ details: { name: 'ann' } });
});

async function sentAs(returns: RouteFields['returns'], value: unknown) {
  return (await serve({}, ({ router }) => router.get('/', () => value, { returns }))).json('/');
}

test('@Returns takes the declared fields from a Map', async () => {
  expect(await sentAs(User, new Map(Object.entries(new User())))).toEqual({ name: 'ann' });
});

test('@Returns applies a schema to each item of a list', async () => {
  const rows = new Set([{ id: 1, hash: 'secret' }, { id: 2 }]);
  expect(await sentAs([z.object({ id: z.number() })], rows)).toEqual([{ id: 1 }, { id: 2 }]);
});

test('@Returns knows a class that needs arguments by its decorators', async () => {
  class Badge {
    @Expose() name: string;
    constructor(user: User) {
      this.name = user.name;
    }
  }
  expect(await sentAs(Badge, { name: 'ann', hash: 'secret' })).toEqual({ name: 'ann' });
});

test("a subtype is known by a value's base class, or by the tag of a row", () => {
  class Bot {
    @Exclude() token!: string;
  }
  class Admin extends User {}
  const subTypes = [
    { name: 'bot', value: Bot },
    { name: 'user', value: User },
  ];
  class Team {
    @Type(() => Object, { discriminator: { property: 'kind', subTypes } })
    members = [new Admin(), { kind: 'bot', token: 'secret', password: 'shown' }];
  }
  expect(sent(new Team()).members).toEqual([
    { kind: 'user', name: 'ann' },
    { kind: 'bot', password: 'shown' },
  ]);
});

test('a @Transform also runs on what a toJSON has put in the place of the value', () => {
  expect(sent(withToJson(() => ({ card: 'secret-77' })))).toEqual({ card: '77' });
});

test('a toJSON may stand in for a getter or a collection that is not loaded', () => {
  const fail = () => {
    throw new Error('Not loaded');
  };
  class Lazy {
    get author() {
      return fail();
    }
    toJSON() {
      return { author: { id: 1 } };
    }
  }
  const readers = { [Symbol.iterator]: fail, toJSON: () => [{ id: 2 }] };
  expect(sent([new Lazy(), readers])).toEqual([{ author: { id: 1 } }, [{ id: 2 }]]);
});

test('the copy of an excluded value that is circular stays hidden', () => {
  class Account {
    @Exclude() session = circular;
    toJSON() {
      return { data: { id: 1, session: { user: { ...this.session.user } } } };
    }
  }
  expect(sent(new Account())).toEqual({ data: { id: 1 } });
});

test('what shows nothing but through iterating is a list', () => {
  expect(sent({ query: new URLSearchParams('a=1') })).toEqual({ query: [['a', '1']] });
});

test('a key named __proto__ is data', () => {
  expect(json(new Map([['__proto__', { a: 1 }]])).body).toBe('{"__proto__":{"a":1}}');
});

test('very many keys, and a very long one, leave hidden what is hidden', () => {
  const keys = [...Array.from({ length: 2500 }, (_, index) => `key${index}`), 'k'.repeat(300)];
  const extra = Object.fromEntries(keys.map((key) => [key, 1]));
  expect(sent([Object.assign(new User(), extra), new User()])).toEqual([{ name: 'ann', ...extra }, { name: 'ann' }]);
});

test('a value that JSON leaves out is refused', () => {
  expect(thrownBy(() => json(Symbol()))).toMatchObject({
    code: 'ERR_REPLY',
    message: 'A value of type symbol cannot be sent as JSON.',
  });
});
