import { Exclude, Expose, Type } from 'class-transformer';
import { Allow, IsString } from 'class-validator';
import { transformSync } from 'esbuild';
import { Body, ConstructorParam, Get, Post, RouteGroup, RouteParam, type Context, type Next } from 'routemark';
import { installed, startNode } from '../support/child';
import { routemark, typeScriptProject } from '../support/cli';
import { recordedApp } from '../support/serve';

const warningsOf = async (...controllers: (new () => object)[]) => (await recordedApp({ controllers })).logs.warn;

describe('a route value in middleware', () => {
  class Tenant {
    constructor(@ConstructorParam('organisation') readonly slug: string) {}
    handle(_ctx: Context, next: Next) {
      return next();
    }
  }
  class Language {
    @RouteParam('language', { default: 'en' }) language!: string;
    handle(_ctx: Context, next: Next) {
      return next();
    }
  }
  function guarded(path: string, middleware: typeof Tenant | typeof Language) {
    @RouteGroup(path, { middleware })
    class Tickets {
      @Get('/tickets') list() {}
    }
    return Tickets;
  }

  test('is warned of once when no route supplies it', async () => {
    expect(await warningsOf(guarded('/a/{org}', Tenant), guarded('/b/{org}', Tenant))).toEqual([
      expect.stringMatching(/"organisation"[^]*warnings\.test\.ts[^]*supply: org[^]*WARN_MISSING_VALUE/),
    ]);
  });

  test('may be supplied by only some routes', async () => {
    expect(await warningsOf(guarded('/a', Tenant), guarded('/b/{organisation}', Tenant))).toEqual([]);
  });

  test('may be absent if it has a default, unless it looks misspelt', async () => {
    expect(await warningsOf(guarded('/{org}', Language))).toEqual([]);
    expect(await warningsOf(guarded('/{langauge}', Language))).toEqual([expect.stringContaining('langauge')]);
  });
});

describe('a field of a body without a rule', () => {
  function taking(type: new () => object) {
    class Tickets {
      @Post('/a') @Post('/b') open(@Body(type) _ticket: object) {}
    }
    return Tickets;
  }

  test('is warned of once, in a nested class too', async () => {
    class Author {
      @IsString() name!: string;
      isAdmin = false;
    }
    class Ticket {
      @Type(() => Author) author!: Author;
    }
    expect(await warningsOf(taking(Ticket))).toEqual([expect.stringMatching(/Author\.isAdmin[^]*WARN_UNRULED_FIELD/)]);
  });

  test('is fine with any decorator, or in a class that has no rules', async () => {
    class Decided {
      @IsString({ groups: ['other'] }) subject!: string;
      @Allow() note = '';
      @Expose() colour = '';
      @Exclude({ toClassOnly: true }) approvedBy = '';
    }
    class Plain {
      subject = '';
    }
    expect([...(await warningsOf(taking(Decided))), ...(await warningsOf(taking(Plain)))]).toEqual([]);
  });
});

describe('without type metadata', () => {
  const SOURCE = `import { createApp, Get, Query, RouteParam } from 'routemark';
    import { IsEmail, IsInt, IsOptional } from 'class-validator';
    class Filter { @IsOptional() archived?: boolean; @IsOptional() word?: string; @IsInt() limit!: number; @IsEmail() by!: string; }
    class Pages {
      @RouteParam() part = 1;
      @Get('/a/{id}/{part}') byName(@RouteParam('id') id: string) {}
      @Get('/b/{id}') byNumber(@RouteParam('id') id: number) {}
      @Get('/c/{n::int}/{key::uuid}') byPath(@RouteParam('n') n: number, @RouteParam('key') key: string) {}
      @Get('/d/{n}') byOption(@RouteParam('n', { type: String }) n: string, @Query(Filter) filter: Filter) {}
    }
    createApp({ controllers: Pages, logger: { error() {}, warn: (text) => console.log(text.split('\\n')[0]) } });`;
  const compilerOptions = { experimentalDecorators: true, target: 'ES2022' };
  const { code } = transformSync(SOURCE, { loader: 'ts', format: 'cjs', tsconfigRaw: { compilerOptions } });

  async function run(files: Record<string, string>): Promise<string[]> {
    const { stdout, stderr } = await startNode(['main.js'], installed(files, ['tsyringe', 'class-validator'])).exited;
    expect(stderr).toBe('');
    return stdout.split('\n').filter(Boolean);
  }

  test('a build is warned of each value whose type nothing tells', async () => {
    expect(await run({ 'main.js': code })).toEqual([
      expect.stringMatching(/for Filter\.archived, Filter\.word$/),
      expect.stringMatching(/whatever their type: "id"$/),
    ]);
  });

  test('a source is warned only of those that are no strings', async () => {
    const main = `require.extensions['.ts'] = (module, file) => module._compile(${JSON.stringify(code)}, file); require('./app.ts');`;
    expect(await run({ 'main.js': main, 'app.ts': SOURCE })).toEqual([
      expect.stringContaining("@RouteParam('id') is not converted to Number"),
      expect.stringMatching(/for Filter\.archived$/),
    ]);
  });

  test('plain JavaScript has no types to miss', async () => {
    const main = `const { createApp, Get, RouteParam } = require('routemark');
      class Pages { show(id) {} }
      RouteParam('id')(Pages.prototype, 'show', 0);
      Get('/{id}')(Pages.prototype, 'show', Object.getOwnPropertyDescriptor(Pages.prototype, 'show'));
      createApp({ controllers: Pages }).then(() => console.log('started'));`;
    expect(await run({ 'main.js': main })).toEqual(['started']);
  });
});

test('check finds a row, a field of a query that stays text, and an abstract controller', async () => {
  const controllers = `import { Get, Query, RouteGroup, RouteParam } from 'routemark';
    interface Ticket { id: number }
    type Slug = string & { brand: 'slug' };
    class Filter { limit?: number; word?: string; page = 1; }
    @RouteGroup('/base') export abstract class Crud { @Get('/') list(@Query() filter: Filter) {} }
    @RouteGroup('/tickets') export class Tickets extends Crud {
      @Get('/{ticket}/{slug}') show(@RouteParam('ticket') ticket: Ticket, @RouteParam('slug') slug: Slug) {}
    }`;
  const cwd = typeScriptProject({ 'src/controllers/tickets.ts': controllers }, ['@swc/core', 'typescript']);
  const { stdout, stderr } = await routemark(cwd, 'check', 'src/controllers');
  const printed = stdout + stderr;
  expect(printed).toContain("@RouteParam('ticket') gets text, but its type is Ticket");
  expect(printed).toContain('Filter.limit is not converted to Number');
  expect(printed).toContain('Crud is abstract');
  expect(printed).not.toMatch(/'slug'|Filter\.(?:word|page)|Tickets is abstract/);
}, 60_000);

test('check finds a loader that takes a number and would get text', async () => {
  const controllers = `import { Get, RouteParam } from 'routemark';
    class Tickets { find(id: number) { return { id }; } findBySlug(slug: string) { return { slug }; } }
    export class Sometimes {
      @RouteParam('id', { load: [Tickets, 'find'] }) row?: object;
      @Get('/with/{id::int}') @Get('/without') show() {}
    }
    export class Pages {
      @Get('/a/:method') a(@RouteParam('method', { load: [Tickets, 'find'] }) row: object) {}
      @Get('/b/{arrow}') b(@RouteParam('arrow', { load: (id: bigint) => ({ id }) }) row: object) {}
      @Get('/c/{named::int}') c(@RouteParam('named', { load: [Tickets, 'find'] }) row: object) {}
      @Get('/d/{typed}') d(@RouteParam('typed', { type: Number, load: [Tickets, 'find'] }) row: object) {}
      @Get('/e/{slug}') e(@RouteParam('slug', { load: [Tickets, 'findBySlug'] }) row: object) {}
    }`;
  const cwd = typeScriptProject({ 'src/controllers/pages.ts': controllers }, ['@swc/core', 'typescript']);
  const { stderr } = await routemark(cwd, 'check', 'src/controllers');
  expect(stderr.match(/@RouteParam.*gives text.*/g)).toEqual([
    expect.stringContaining("@RouteParam('method') gives text to its loader, which takes a Number"),
    expect.stringContaining("@RouteParam('arrow') gives text to its loader, which takes a BigInt"),
  ]);
}, 60_000);

test('check finds a Map or a Record that would lose its keys', async () => {
  const controllers = `import { Body, Post } from 'routemark';
    import { IsInt, IsObject, IsOptional, IsString } from 'class-validator';
    class Bare { qty!: Map<string, number>; byId!: Record<number, number>; }
    class Order {
      @IsOptional() @IsInt({ each: true }) nullable?: Map<string, number> | null;
      @IsInt({ each: true }) record!: Record<string, number>;
      @IsInt({ each: true }) plain!: Map<string, number>;
      @IsOptional() @IsInt({ each: true }) mended: Map<string, number> | null = new Map();
      @IsObject() labels!: Record<string, string>;
      @IsString({ each: true }) tags!: readonly string[];
      @IsInt({ each: true }) pair!: [number, number];
      @IsString() note!: string;
    }
    export class Orders { @Post('/a') a(@Body() body: Bare) {} @Post('/b') b(@Body() body: Order) {} }`;
  const packages = ['@swc/core', 'typescript', 'class-validator'];
  const cwd = typeScriptProject({ 'src/controllers/orders.ts': controllers }, packages);
  const { stderr } = await routemark(cwd, 'check', 'src/controllers');
  expect(stderr.match(/\S+ is a \w+(?= by its type)/g)?.sort()).toEqual([
    'Bare.byId is a Record',
    'Bare.qty is a Map',
    'Order.nullable is a Map',
    'Order.record is a Record',
  ]);
}, 60_000);
