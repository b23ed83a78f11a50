import { join } from 'node:path';
import {
  construct,
  ConstructorParam,
  Context,
  fromConnect,
  Get,
  Header,
  HttpError,
  OnStart,
  QueryParam,
  RouteGroup,
  RouteParam,
  Use,
  type Next,
} from 'routemark';
import { openApi } from 'routemark/openapi';
import { container, inject, injectable, Lifecycle, scoped, singleton } from 'tsyringe';
import { z } from 'zod';
import { installed, ROOT, startNode } from '../../support/child';
import { routemark, TSCONFIG, typeScriptProject } from '../../support/cli';
import { project } from '../../support/project';
import { faultOf, recordedApp, serve } from '../../support/serve';

class Ticket {
  constructor(readonly id: unknown) {}
}
let calls: unknown[][] = [];
beforeEach(() => (calls = []));

@singleton()
class Tickets {
  async find(...args: unknown[]) {
    calls.push(args);
    return args[0] === 404 ? null : new Ticket(args[0]);
  }
}
const load = [Tickets, 'find'] as const;

@RouteGroup('/tickets/{id::int}')
class TicketController {
  constructor(@ConstructorParam('id', { load }) readonly ticket: Ticket) {}
  @Get() show() {
    return this.ticket;
  }
}

test('a method gets the converted value alone, and nothing is a 404 that OpenAPI lists', async () => {
  const { app, ask, json, logs } = await serve({ controllers: TicketController });
  expect(await json('/tickets/7')).toEqual({ id: 7 });
  expect(calls).toEqual([[7]]);
  expect((await ask('/tickets/404')).status).toBe(404);
  const { get } = (openApi(app) as any).paths['/tickets/{id}'];
  expect([get.responses[404].description, get.parameters[0].schema.type]).toEqual(['Not Found', 'integer']);
  expect(logs).toMatchObject({ warn: [], error: [] });
});

test('type or schema converts, else the path, else it stays text, and a bad value loads nothing', async () => {
  class Keys {
    @Get('/text/{id}') text(@RouteParam('id', { load }) row: Ticket) {
      return row;
    }
    @Get('/query') query(@QueryParam('id', { load, type: Number }) row: Ticket) {
      return row;
    }
    @Get('/header') header(@Header('x-id', { load, schema: z.coerce.number().min(5) }) row: Ticket) {
      return row;
    }
    @Get('/list') list(@QueryParam('id', { load, type: [Number], separator: ',' }) row: Ticket) {
      return row;
    }
    @Get('/count/{id}') count(@RouteParam('id', { load: (id: string) => id.length }) count: number) {
      return { count };
    }
  }
  const { ask, json } = await serve({ controllers: Keys });
  for (const bad of [ask('/query?id=x'), ask('/query'), ask('/header', { headers: { 'x-id': '1' } })]) {
    expect((await bad).status).toBe(400);
  }
  expect(calls).toEqual([]);
  expect([await json('/text/7'), await json('/query?id=7')]).toEqual([{ id: '7' }, { id: 7 }]);
  expect(await json('/header', { headers: { 'x-id': '7' } })).toEqual({ id: 7 });
  expect([await json('/list?id=1,2'), await json('/count/abc')]).toEqual([{ id: [1, 2] }, { count: 3 }]);
});

test('0 and false are values, an absent optional loads nothing, and a default is a key', async () => {
  class Values {
    @QueryParam('own', { load }) own: Ticket = new Ticket('initial');
    @Get('/') show(
      @QueryParam('a', { load: () => 0 }) zero: number,
      @QueryParam('a', { load: async () => false }) no: boolean,
      @QueryParam('b', { load, optional: true }) absent: Ticket | undefined,
      @QueryParam('c', { load, default: 3 }) third: Ticket,
    ) {
      return [zero, no, absent, third, this.own];
    }
  }
  const { json } = await serve({ controllers: Values });
  expect(await json('/?a=1')).toEqual([0, false, null, { id: 3 }, { id: 'initial' }]);
  expect(calls).toEqual([[3]]);
});

test("a function gets the Context, and a service comes from the request's container", async () => {
  @scoped(Lifecycle.ContainerScoped)
  class OwnTickets {
    constructor(readonly ctx: Context) {}
    find(id: string) {
      return this.ctx.params.org === 'acme' ? { id, store: this } : undefined;
    }
  }
  class Scoped {
    @Get('/{org}/{id}') show(
      @RouteParam('id', { load: [OwnTickets, 'find'] }) first: any,
      @RouteParam('id', { load: (id, ctx) => ctx.resolve(OwnTickets).find(id) }) second: any,
    ) {
      return { id: second.id, isSameStore: first.store === second.store };
    }
  }
  const { ask, json } = await serve({ controllers: Scoped });
  expect(await json('/acme/7')).toEqual({ id: '7', isSameStore: true });
  expect((await ask('/other/7')).status).toBe(404);
});

test('it runs behind the guards, and once for a middleware class and a subclass of the controller', async () => {
  const signedIn = (ctx: Context, next: Next) => (ctx.header('x-user') ? next() : new HttpError(401));
  class Owner {
    @RouteParam('id', { load: [Tickets, 'find'] }) ticket!: Ticket;
    handle(ctx: Context, next: Next) {
      ctx.state.ticket = this.ticket;
      return next();
    }
  }
  @Use(fromConnect((_req, _res, next) => setImmediate(next)), signedIn, Owner)
  class Guarded extends TicketController {
    @Get('/same') same(ctx: Context) {
      return { same: ctx.state.ticket === this.ticket };
    }
  }
  const { app } = await recordedApp({ controllers: Guarded });
  const ask = (headers = {}) => app.fetch(new Request('http://localhost/tickets/7/same', { headers }));
  expect([(await ask()).status, calls]).toEqual([401, []]);
  expect([await (await ask({ 'x-user': 'a' })).json(), calls]).toEqual([{ same: true }, [[7]]]);
  await ask({ 'x-user': 'a' });
  expect(calls).toHaveLength(2);
});

test('a query that runs when it is awaited runs once', async () => {
  const query = (day: Date) => ({ then: (resolve: any) => resolve(calls.push([day])) });
  class Twice {
    @Get('/{day}') show(
      @RouteParam('day', { type: Date, load: query }) a: number,
      @RouteParam('day', { type: Date, load: query }) b: number,
    ) {
      return [a, b];
    }
  }
  expect(await (await serve({ controllers: Twice })).json('/2026-01-02')).toEqual([1, 1]);
});

test('a loaded property goes to the constructor by the order rule, and is no service there', async () => {
  @injectable()
  @RouteGroup('/{org}/{id::int}')
  class Ordered {
    @ConstructorParam('id', 2, { load }) ticket!: Ticket;
    @ConstructorParam('org', 1) org!: string;
    given: unknown[];
    constructor(org: string, ticket: Ticket, tickets: Tickets) {
      this.given = [org, ticket, tickets instanceof Tickets];
    }
    @Get() show() {
      return this.given;
    }
  }
  expect(await (await serve({ controllers: Ordered })).json('/acme/7')).toEqual(['acme', { id: 7 }, true]);
  expect(construct(Ordered, 'a', new Ticket(1)).given).toEqual(['a', { id: 1 }, true]);

  @injectable()
  class Swapped {
    @ConstructorParam('id', 1, { load }) ticket!: Ticket;
    @ConstructorParam('org', 2) org!: string;
    constructor(_first: string, _second: Ticket) {}
    @Get('/{org}/{id}') show() {}
  }
  expect((await faultOf({ controllers: Swapped })).message).toContain('but the order puts "id" there');
});

describe('a subclass with a constructor of its own', () => {
  class Audit {}
  const REPEAT = "Repeat on its parameters: @ConstructorParam('id', { load: … })";

  test('does not get a blank row as a service', async () => {
    @RouteGroup('/staff/{id::int}')
    class Staff extends TicketController {
      constructor(ticket: Ticket, _audit: Audit) {
        super(ticket);
      }
    }
    @RouteGroup('/chiefs/{id::int}')
    class Chiefs extends Staff {}
    for (const controllers of [Staff, Chiefs]) expect((await faultOf({ controllers })).message).toContain(REPEAT);
  });

  test('is told what to repeat without type metadata too', async () => {
    class Staff extends TicketController {
      static inject = [Audit];
      constructor(ticket: Ticket, _audit: Audit) {
        super(ticket);
      }
    }
    expect((await faultOf({ controllers: Staff })).message).toContain(REPEAT);
  });

  test('gets the row once it repeats the decorator, and a service of that class if it asks by name', async () => {
    @RouteGroup('/staff/{id::int}')
    class Staff extends TicketController {
      constructor(
        @ConstructorParam('id', { load }) ticket: Ticket,
        @inject('template') readonly template: Ticket,
      ) {
        super(ticket);
      }
      override show() {
        return new Ticket([this.ticket.id, this.template.id]);
      }
    }
    const own = container.createChildContainer().registerInstance('template', new Ticket('blank'));
    const { ask } = await serve({ controllers: Staff, container: own });
    expect([(await ask('/staff/7')).json, (await ask('/staff/404')).status]).toEqual([{ id: [7, 'blank'] }, 404]);
  });
});

test.each<[string, unknown, string]>([
  ['a wrong method', [Tickets, 'fnd'], 'Did you mean "find"?'],
  ['an undefined class', [undefined, 'find'], 'import each other'],
  ['an undefined function', undefined, 'import each other'],
  ['a class alone', Tickets, "[Service, 'method']"],
  ['an unknown token', ['nothing', 'find'], 'nothing'],
])('%s is an error at start', async (_, given, text) => {
  class Wrong {
    @Get('/{id}') show(@RouteParam('id', { load: given as never }) _row: Ticket) {}
  }
  expect((await faultOf({ controllers: Wrong })).message).toContain(text);
});

test("a test's mock takes the place of the service", async () => {
  const child = container.createChildContainer().registerInstance<any>(Tickets, { find: () => ({ id: 'mock' }) });
  expect(await (await serve({ controllers: TicketController, container: child })).json('/tickets/1')).toEqual({
    id: 'mock',
  });
});

test('its service starts first, and stays until a load ends though the client has left', async () => {
  const events: string[] = [];
  const leaving = new AbortController();
  @singleton()
  class Db {
    @OnStart() connect() {
      events.push('start');
    }
  }
  @scoped(Lifecycle.ContainerScoped)
  class Slow {
    constructor(readonly db: Db) {}
    async find() {
      leaving.abort();
      await new Promise((resolve) => setTimeout(resolve, 30));
      return events.push('loaded');
    }
    dispose() {
      events.push('disposed');
    }
  }
  class Left {
    @Get('/{id}') show(@RouteParam('id', { load: [Slow, 'find'] }) _row: number) {}
  }
  const { app, server } = await serve({ controllers: Left });
  await expect(fetch(`${server.url}/1`, { signal: leaving.signal })).rejects.toHaveProperty('name', 'AbortError');
  await app.close();
  expect(events).toEqual(['start', 'loaded', 'disposed']);
});

test('a page loads its row from the route cache', async () => {
  const cwd = project({
    'pages/[[id]].ts': `import { RouteParam } from 'routemark';
      export default class Page { @RouteParam('id', { load: (id) => ({ id }) }) row!: object; render() { return this.row; } }`,
  });
  for (const rebuilds of [1, 0]) {
    const { json, logs } = await serve({ cwd, pages: 'pages', cache: 'cache.json' });
    expect([await json('/a'), logs.info.length]).toEqual([{ id: 'a' }, rebuilds]);
  }
});

const SAMPLE = `import { ConstructorParam, Get, RouteGroup } from 'routemark';
  export interface Row { id: number }
  export class Rows { size = 1; find(id: number): Row { return { id }; } findIn(org: string, id: number) { return [org, id]; } }
  @RouteGroup('/{id::int}')
  export class Own {
    @ConstructorParam('id', { load: [Rows, 'find'] }) row!: Row;
    @Get() show() { return this.row; }
  }`;

test('standard decorators load without type metadata, and a wrong method does not compile', async () => {
  const compilerOptions = { target: 'ES2022', module: 'node16', strict: true, types: ['node'], skipLibCheck: true };
  const main = `${SAMPLE}
    import { discoverControllers } from 'routemark';
    ${['fnd', 'size', 'findIn'].map((name) => `// @ts-expect-error\nConstructorParam('id', { load: [Rows, '${name}'] });`).join('\n')}
    discoverControllers(Own).then(async (app) => console.log(await (await app.fetch(new Request('http://a/7'))).text()));`;
  const cwd = installed({ 'tsconfig.json': JSON.stringify({ compilerOptions }), 'main.ts': main }, [
    'tsyringe',
    '@types',
  ]);
  expect((await startNode([join(ROOT, 'node_modules/typescript/bin/tsc')], cwd).exited).stdout).toBe('');
  expect(await startNode(['main.js'], cwd).exited).toMatchObject({ stdout: '{"id":7}\n', stderr: '' });
}, 60_000);

test("check finds nothing wrong with a row's type", async () => {
  const cwd = typeScriptProject({ 'tsconfig.json': TSCONFIG, 'src/own.ts': SAMPLE }, [
    '@swc/core',
    'typescript',
    '@types',
  ]);
  expect(await routemark(cwd, 'check', 'src')).toMatchObject({ status: 0, stdout: '1 route, 0 findings\n' });
}, 60_000);

test('a method that a registered value lacks is refused at start, with the nearest one', async () => {
  class Desk {
    @Get('/{id}') show(@RouteParam('id', { load: ['tickets', 'fnd'] }) _ticket: Ticket) {}
  }
  const own = container.createChildContainer().register('tickets', { useValue: { find() {} } });
  expect((await faultOf({ controllers: Desk, container: own })).message).toMatch(
    /The loader tickets\.fnd is no method[^]*Did you mean "find"/,
  );
});
