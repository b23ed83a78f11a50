import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  Body,
  ClassFinder,
  construct,
  ConstructorParam,
  Context,
  createParamDecorator,
  discoverControllers,
  GeneratorError,
  Get,
  Header,
  HttpError,
  json,
  MatchError,
  OnStart,
  OnStop,
  PatternError,
  Post,
  Query,
  QueryParam,
  redirect,
  Returns,
  Route,
  RouteBuilder,
  RouteConflictError,
  RouteGroup,
  RouteNotFoundError,
  RouteNotRegisteredError,
  RouteParam,
  Router,
  RouteRecord,
  RouterError,
  Use,
  type AppOptions,
  type Handler,
  type RouteFields,
} from 'routemark';
import { openApi } from 'routemark/openapi';
import { IsString } from 'class-validator';
import { container, injectable, Lifecycle, scoped } from 'tsyringe';
import { controller, project } from '../support/project';
import { routerOf } from '../support/router';
import { listen, serve, thrownBy } from '../support/serve';

const covered: string[] = [];

/** The test of the row of docs/migrating.md that has this first cell, without its backticks. */
function row(firstCell: string, check: () => unknown) {
  covered.push(firstCell);
  test(firstCell, async () => void (await check()));
}

test('every row has a test, and every test a row', () => {
  const tables = readFileSync(join(__dirname, '../../docs/migrating.md'), 'utf8').match(/(?:^\|.*\n)+/gm)!;
  const rows = tables.flatMap((table) => table.trim().split('\n').slice(2));
  const firstCells = rows.map((line) =>
    line
      .split(/(?<!\\)\|/)[1]!
      .replaceAll('`', '')
      .replaceAll('\\|', '|')
      .trim(),
  );
  expect(covered.toSorted()).toEqual(firstCells.toSorted());
});

const handler = () => 'ok';
const showParams: Handler = (ctx) => ctx.params;
const deny = () => {
  throw new HttpError(403);
};
const paramsOf = (router: Router, path: string) => router.match('GET', path)?.params;
const winnerOf = (router: Router, path: string) => router.match('GET', path)?.route.name;
const serveRoute = (route: RouteFields | RouteRecord, options: AppOptions = {}) =>
  serve(options, (app) => app.router.add(route));
const servePages = (files: Record<string, string>) => serve({ pages: project(files), load: require });
const PAGE = "export default () => 'page';";

class Item {
  @IsString() name!: string;
}

describe('Berlioz', () => {
  @RouteGroup('/root', { requirements: { attr: '\\d+' } })
  class Files {
    @Route('/{attr}', { name: 'n', priority: 1 })
    show(@RouteParam('attr') attr: string, ctx: Context) {
      return [attr, ctx.params.attr];
    }
  }

  row("#[Route('/p', name: 'n', priority: 1)]", async () => {
    const { app } = await serve({ controllers: Files });
    expect(app.router.route('n')).toMatchObject({ path: '/root/{attr}', priority: 1 });
  });
  row("#[RouteGroup('/root', requirements: [...])]", async () => {
    const { app } = await serve({ controllers: Files });
    expect(['/root/1', '/root/x', '/1'].filter((path) => app.router.isValid(path))).toEqual(['/root/1']);
  });
  row("$request->getAttribute('attr')", async () => {
    expect(await (await serve({ controllers: Files })).json('/root/7')).toEqual(['7', '7']);
  });
  row('name: null, #[Route(null)]', async () => {
    class Home {
      @Route(null, { name: null, method: null, host: null }) show() {
        return 'home';
      }
    }
    expect((await (await serve({ controllers: Home })).ask('/', { method: 'PUT' })).text).toBe('home');
  });
  row('#[RouteGroup(requirements: [...])]', async () => {
    @RouteGroup({ requirements: { id: '\\d+' } })
    class Items {
      @Get('/{id}') show() {}
    }
    const { router } = (await serve({ controllers: Items })).app;
    expect([router.isValid('/7'), router.isValid('/x')]).toEqual([true, false]);
  });
  row('A parent route without a name', () => {
    const router = new Router();
    router.group(null, '/path').add({ name: 'child', path: '/path2' });
    expect(router.generate('child')).toBe('/path/path2');
  });
  row('/file[s]', () => {
    const router = routerOf(['/file[s]'], { squareBrackets: 'optional' });
    expect(['/file', '/files', '/filex'].map((path) => paramsOf(router, path))).toEqual([{}, {}, undefined]);
    expect(paramsOf(routerOf(['/file[s]']), '/filex')).toEqual({ s: 'x' });
  });
  row("$router->addRoute(new Route('/p'))", () => {
    expect(new Router().add({ path: '/p' }).isValid('/p')).toBe(true);
  });
  row('$route->addRoute($child)', () => {
    const router = new Router();
    router.group('g', '/path').add({ path: '/path2' });
    expect(router.isValid('/path/path2')).toBe(true);
  });
  row('handle, isValid, generate', () => {
    const router = routerOf([{ name: 'n', path: '/p/{a}' }]);
    const request = new Request('http://localhost/p/1');
    expect(router.handle(request)).toMatchObject({ route: { name: 'n' }, params: { a: '1' } });
    expect([router.isValid(request), router.generate('n', { a: 2 })]).toEqual([true, '/p/2']);
  });
  row('routes.json', async () => {
    class Pages {
      about() {
        return 'about';
      }
    }
    const routes = [{ path: '/about', context: ['App\\Pages', 'about'] }];
    const cwd = project({ 'config/routes.json': JSON.stringify({ routes }) });
    const { ask } = await serve({ cwd, routes: 'config/routes.json', controllers: Pages });
    expect((await ask('/about')).text).toBe('about');
  });
  row('The X-Forwarded-Prefix option', async () => {
    const { ask } = await serveRoute(
      { name: 'n', path: '/p', handler: (ctx) => ctx.url('n') },
      { forwardedPrefix: true },
    );
    expect((await ask('/p', { headers: { 'x-forwarded-prefix': '/app' } })).text).toBe('/app/p');
  });
  row('NotFoundException', () => {
    expect(() => new Router().generate('none')).toThrow(RouteNotRegisteredError);
  });
});

describe('Bermuda', () => {
  row('[id], [?page], [id:\\d+]', () => {
    const router = routerOf(['/a/[id]/[?page]', '/b/[n:\\d+]']);
    const found = ['/a/1', '/a/1/2', '/a/x', '/b/3', '/b/x'].map((path) => paramsOf(router, path));
    expect(found).toEqual([{ id: '1' }, { id: '1', page: '2' }, undefined, { n: '3' }, undefined]);
  });
  row('RouteRecord::get(...), RouteBuilder::create(...)', () => {
    const expected = { name: 'n', path: '/p', method: ['GET'], handler };
    expect(RouteRecord.get('n', '/p', handler)).toMatchObject(expected);
    expect(RouteBuilder.create('n', '/p').get().handler(handler).build()).toMatchObject(expected);
  });
  row('$routes->addRoute($record)', () => {
    expect(winnerOf(new Router().add(RouteRecord.get('n', '/p', handler)), '/p')).toBe('n');
  });
  row('$router->match($uri, $method)', () => {
    const router = new Router().post('n', '/p', handler);
    expect([router.match('POST', '/p?x=1')?.route.name, router.match('GET', '/p')]).toEqual(['n', null]);
  });
  row('function (string $name) as a handler', async () => {
    const { ask } = await serveRoute({ path: '/[name]', handler: (ctx) => ctx.params.name });
    expect((await ask('/ann')).text).toBe('ann');
  });
  row('withToken, withTokens, tokens, setTokens', () => {
    const router = new Router().add(
      RouteRecord.get('a', '/a/[sku]', handler).withRequirements({ sku: '[A-Z]{3}' }),
      RouteBuilder.create('b', '/b/[sku]').handler(handler).requirements({ sku: '[A-Z]{3}' }).build(),
    );
    router.group('c', '/c').get('/[sku]', handler).setRequirements({ sku: '[A-Z]{3}' });
    for (const start of ['/a', '/b', '/c']) {
      expect([router.isValid(`${start}/ABC`), router.isValid(`${start}/junk`)]).toEqual([true, false]);
    }
  });
  row('withDefaultValue, withMiddlewares, addMiddleware', async () => {
    const { ask, json } = await serve({}, ({ router }) => {
      router.add(RouteRecord.get('a', '/a/[?page]', showParams).withDefaults({ page: '1' }));
      router.add(RouteRecord.get('b', '/b', handler).withMiddleware(deny));
      router.group('c', '/c').get('/', handler).use(deny);
    });
    expect([await json('/a'), (await ask('/b')).status, (await ask('/c')).status]).toEqual([{ page: '1' }, 403, 403]);
  });
  row("#[Route('n', '/p', 'PUT|PATCH', group: 'api')]", async () => {
    class Edit {
      @Route('n', '/p', 'PUT|PATCH', { group: 'api' }) save() {}
    }
    const { app } = await serve({ controllers: Edit, locators: [{ locate: (router) => router.group('api', '/api') }] });
    expect(app.router.route('api.n')).toMatchObject({ path: '/api/p', method: ['PUT', 'PATCH'] });
  });
  row('RouteLocator with a context', async () => {
    const cwd = project({ 'routes.ts': "export default (router, { word }) => router.get('/', () => word);" });
    const { ask } = await serve({ cwd, routes: 'routes.ts', context: { word: 'hello' }, load: require });
    expect((await ask('/')).text).toBe('hello');
  });
  row('AttributeRouteLocator, ClassFinder, ClassNotifier', async () => {
    const cwd = project({ 'src/a.ts': controller('A', '/a'), 'src/old/b.ts': controller('B', '/b') });
    const { app } = await serve({ cwd, controllers: 'src', exclude: 'src/old', load: require });
    expect(app.router.routes.map(({ path }) => path)).toEqual(['/a']);
    expect((await new ClassFinder({ cwd, load: require }).find('src')).map(({ name }) => name)).toEqual(['A', 'B']);
  });
  row('Middleware before and after MatchRouteMiddleware', async () => {
    const seen: unknown[] = [];
    const note = (ctx: Context, next: () => unknown) => {
      seen.push(ctx.route?.name);
      return next();
    };
    const { ask } = await serve({}, (app) => app.use(note).before(note).router.get('n', '/', handler));
    await ask('/');
    expect(seen).toEqual([undefined, 'n']);
  });
  row('RouteMiddleware::fromRequest($request)->route', async () => {
    const { ask } = await serveRoute({ name: 'n', path: '/', handler: (ctx) => ctx.route?.name });
    expect((await ask('/')).text).toBe('n');
  });
  row('RouteNotFoundHandler, exceptionMode, customMessage', async () => {
    const onError = (error: unknown) => `caught ${(error as Error).message}`;
    const { app, ask } = await serve({ notFound: { mode: 'throw', message: 'Gone' }, onError });
    expect((await ask('/')).text).toBe('caught Gone');
    app.before((ctx, next) => {
      ctx.notFoundMode = 'json';
      return next();
    });
    expect(await ask('/')).toMatchObject({ status: 404, json: { message: 'Gone' } });
  });
  row('CacheFileProvider, RoutesCache', async () => {
    const cwd = project({
      'src/a.ts': controller('A', '/a'),
      'routes.ts': "export default (router, { word }) => router.get('/', () => word);",
    });
    const options = { cwd, controllers: 'src', routes: 'routes.ts', cache: 'cache.json', load: require };
    await serve({ ...options, context: { word: 'first' } });
    expect(existsSync(join(cwd, 'cache.json'))).toBe(true);
    const { ask } = await serve({ ...options, context: { word: 'second' } });
    expect([(await ask('/a')).text, (await ask('/')).text]).toEqual(['A', 'second']);
  });
  row('One requirement or default by name', () => {
    const record = RouteRecord.get('p', '/[sku]/[?page]', handler);
    const router = new Router().add(record.withRequirements('sku', '[A-Z]{3}').withDefaults('page', '1'));
    expect([paramsOf(router, '/ABC'), paramsOf(router, '/junk')]).toEqual([{ sku: 'ABC', page: '1' }, undefined]);
  });
  row("A handler's name in the container", async () => {
    const services = container.createChildContainer().registerInstance('showUser', handler);
    const { ask } = await serveRoute({ path: '/', handler: 'showUser' }, { container: services });
    expect((await ask('/')).text).toBe('ok');
  });
  row('$routes->toArray()', () => {
    const stored = JSON.stringify(new Router().get('user', '/users/[id]', 'Users::show').toArray());
    const found = new Router().add(JSON.parse(stored)).match('GET', '/users/7');
    expect(found).toMatchObject({ route: { name: 'user', handler: 'Users::show' }, params: { id: '7' } });
  });
  row('RouterException and its subclasses', () => {
    for (const type of [RouteNotFoundError, RouteNotRegisteredError, GeneratorError, MatchError]) {
      expect(type.prototype).toBeInstanceOf(RouterError);
    }
  });
});

describe('Darken', () => {
  @injectable()
  class Example {
    @ConstructorParam('bar', 2) bar!: string;
    @ConstructorParam('baz', 1) baz!: string;
    readonly given: string[];

    constructor(first: string, second: string) {
      this.given = [first, second];
    }

    @Get('/{bar}/{baz}') show() {
      return this.given;
    }
  }

  row('pages/user-[[d:id]].get|post.php', async () => {
    // Windows allows neither ":" nor "|" in a name.
    const name = process.platform === 'win32' ? 'user-[[d=id]].get.post.ts' : 'user-[[d:id]].get|post.ts';
    const { router } = (await servePages({ [name]: PAGE })).app;
    expect(router.allowedMethods('/user-7')).toEqual(['GET', 'HEAD', 'POST', 'OPTIONS']);
    expect(router.isValid('/user-x')).toBe(false);
  });
  row('#[RouteParam] public string $id', async () => {
    const page =
      "import { RouteParam } from 'routemark'; export default class Page { @RouteParam() id!: string; render() { return this.id; } }";
    expect((await (await servePages({ '[[id]].ts': page })).ask('/7')).text).toBe('7');
  });
  row("#[ConstructorParam('bar', 2)]", async () => {
    expect(await (await serve({ controllers: Example })).json('/bar/baz')).toEqual(['baz', 'bar']);
  });
  row('#[ConstructorParam(null, 1)]', async () => {
    class Post {
      @ConstructorParam(null, 1) id!: string;
      @Get('/{id}') show() {
        return this.id;
      }
    }
    expect((await (await serve({ controllers: Post })).ask('/7')).text).toBe('7');
  });
  row('The generated new Example($baz, $bar)', () => {
    expect(construct(Example, 'baz', 'bar')).toMatchObject({ given: ['baz', 'bar'], bar: 'bar', baz: 'baz' });
  });
  row('The template after the class', async () => {
    const page =
      "import { html } from 'routemark'; export default class Page { render(ctx) { return html`<p>${ctx.method}${'<'}</p>`; } }";
    const { text, headers } = await (await servePages({ 'index.ts': page })).ask('/');
    expect([text, headers['content-type']]).toEqual(['<p>GET&lt;</p>', 'text/html; charset=utf-8']);
  });
});

describe('Nest and routing-controllers', () => {
  const Method = createParamDecorator((ctx) => ctx.method);

  @RouteGroup('/users')
  class Users {
    @Get('/:id') show(@RouteParam('id') id: number) {
      return { id };
    }
    @Route('/all') all(@Method() method: string) {
      return method;
    }
    @Get('/files/[[...rest]]') files(ctx: Context) {
      return ctx.params;
    }
    @Get('/search') search(@QueryParam('q') q: string, @QueryParam('page', { default: 1 }) page: number) {
      return { q, page };
    }
    @Get('/query') query(@Query() query: Item) {
      return query;
    }
    @Get('/public') @Returns(Item) visible() {
      return { name: 'a', secret: 'b' };
    }
    @Get('/header') header(@Header('x') x: string) {
      return x;
    }
    @Post('/') create(@Body() item: Item, ctx: Context) {
      ctx.setHeader('x', 'y');
      return json(item, 201);
    }
    @Get('/old') old() {
      return redirect('/new');
    }
    @Get('/guarded') @Use(deny) guarded() {
      return 'secret';
    }
  }
  let users: Awaited<ReturnType<typeof serve>>;
  beforeAll(async () => {
    users = await serve({ controllers: Users });
  });
  const statusOf = async (path: string) => (await users.ask(path)).status;

  row("@Controller('users')", async () =>
    expect([await statusOf('/users/7'), await statusOf('/7')]).toEqual([200, 404]),
  );
  row("@Get(':id')", () => expect(paramsOf(users.app.router, '/users/7')).toEqual({ id: '7' }));
  row('@All()', async () => expect((await users.ask('/users/all', { method: 'DELETE' })).status).toBe(200));
  row('A * wildcard', async () => expect(await users.json('/users/files/a/b')).toEqual({ rest: 'a/b' }));
  row("@Param('id', ParseIntPipe)", async () => expect(await users.json('/users/7')).toEqual({ id: 7 }));
  row("@Query('q')", async () => {
    expect([await users.json('/users/search?q=a'), await statusOf('/users/search')]).toEqual([
      { q: 'a', page: 1 },
      400,
    ]);
  });
  row('@Query()', async () => expect(await users.json('/users/query?name=a')).toEqual({ name: 'a' }));
  row('createParamDecorator', async () => expect((await users.ask('/users/all')).text).toBe('GET'));
  row('ClassSerializerInterceptor, @ApiResponse', async () =>
    expect(await users.json('/users/public')).toEqual({ name: 'a' }),
  );
  row("@Headers('x')", async () => expect((await users.ask('/users/header', { headers: { x: 'y' } })).text).toBe('y'));
  row('@Body() with ValidationPipe', async () => {
    expect(await users.json('/users', { json: { name: 'a', admin: true } })).toEqual({ name: 'a' });
    expect((await users.ask('/users', { json: {} })).status).toBe(422);
  });
  row('@Req(), @Res()', async () => {
    const { json } = await serveRoute({ path: '/p', handler: (ctx) => [ctx.method, ctx.path] });
    expect(await json('/p')).toEqual(['GET', '/p']);
  });
  row('@HttpCode(201), @Header(), @Redirect()', async () => {
    expect(await users.ask('/users', { json: { name: 'a' } })).toMatchObject({ status: 201, headers: { x: 'y' } });
    expect(await users.ask('/users/old')).toMatchObject({ status: 302, headers: { location: '/new' } });
  });
  row('Guards, interceptors, middleware', async () => expect(await statusOf('/users/guarded')).toBe(403));
  row('Exception filters, HttpException', async () => {
    const { ask } = await serveRoute({ path: '/', handler: deny }, { onError: () => 'filtered' });
    expect(await ask('/')).toMatchObject({ status: 403, text: 'filtered' });
  });
  row('Modules and providers', async () => {
    class Store {
      word = 'default';
    }
    @injectable()
    class Shop {
      constructor(private store: Store) {}
      @Get('/') show() {
        return this.store.word;
      }
    }
    const services = container.createChildContainer().registerInstance(Store, { word: 'provided' });
    expect((await (await serve({ controllers: Shop, container: services })).ask('/')).text).toBe('provided');
  });
  row('Scope.REQUEST', async () => {
    @scoped(Lifecycle.ContainerScoped)
    class Visit {
      count = 0;
    }
    @injectable()
    class Counter {
      constructor(private visit: Visit) {}
      @Get('/', { scope: 'request' }) count() {
        return [++this.visit.count];
      }
    }
    const { json } = await serve({ controllers: Counter });
    expect([await json('/'), await json('/')]).toEqual([[1], [1]]);
  });
  row('onModuleInit, onModuleDestroy', async () => {
    const events: string[] = [];
    class Hooked {
      @OnStart() open() {
        events.push('start');
      }
      @OnStop() shut() {
        events.push('stop');
      }
      @Get('/') show() {}
    }
    await (await serve({ controllers: Hooked })).app.close();
    expect(events).toEqual(['start', 'stop']);
  });
  row('NestFactory.create', async () => {
    expect(await (await listen(await discoverControllers(Users))).json('/users/7')).toEqual({ id: 7 });
  });
  row('@nestjs/swagger', async () => {
    expect((await openApi(users.app, { title: 'Users', version: '1' })).paths).toHaveProperty(['/users/{id}', 'get']);
  });
});

describe('deliberate differences', () => {
  row('Default priority', () => {
    const routes = ['/new', { name: 'any', path: '/{x}', priority: 0 }];
    expect(winnerOf(routerOf(routes), '/new')).toBe('/new');
    expect(winnerOf(routerOf(routes, { defaultPriority: -1 }), '/new')).toBe('any');
  });
  row('Ties', () => {
    expect(winnerOf(routerOf(['/{x}', '/new']), '/new')).toBe('/new');
    expect(winnerOf(routerOf(['/{x:\\w+}', '/{y:\\d+}']), '/1')).toBe('/{x:\\w+}');
  });
  row('Wildcards', () => {
    expect(winnerOf(routerOf(['/[[lang]]/about', '/docs/[[...path]]']), '/docs/about')).toBe('/docs/[[...path]]');
  });
  row('Conflicts', () => expect(() => routerOf(['/{a}', '/{b}']).compile()).toThrow(RouteConflictError));
  row('Case', () => {
    expect([routerOf(['/a']).isValid('/A'), routerOf(['/a'], { caseSensitive: false }).isValid('/A')]).toEqual([
      false,
      true,
    ]);
  });
  row('Parameters', () => expect(paramsOf(routerOf(['/{id::int}']), '/007')).toEqual({ id: '007' }));
  row('Generation', () => {
    const router = routerOf([{ name: 'n', path: '/[month]' }]);
    expect(() => router.generate('n', { month: 3 })).toThrow(GeneratorError);
    expect(router.generate('n', { month: 3 }, { strict: false })).toBe('/3');
  });
  row('Strings', async () => {
    const { ask } = await serveRoute({ path: '/', handler: () => '<b>' });
    expect((await ask('/')).headers['content-type']).toBe('text/plain; charset=utf-8');
  });
  row('POST', async () => {
    const { ask } = await serve({}, ({ router }) => router.post('/value', handler).post('/none', () => undefined));
    const answers = await Promise.all(['/value', '/none'].map((path) => ask(path, { method: 'POST' })));
    expect(answers.map(({ status }) => status)).toEqual([200, 204]);
  });
  row('Wrong method', async () => {
    const { ask } = await serveRoute({ path: '/', method: 'POST', handler });
    expect(await ask('/')).toMatchObject({ status: 405, headers: { allow: 'POST, OPTIONS' } });
  });
  row('Failed generation', async () => {
    const { ask, logs } = await serveRoute({ name: 'n', path: '/{id}', handler: (ctx) => ctx.url('n') });
    expect([(await ask('/1')).status, logs.error]).toEqual([500, [expect.any(GeneratorError)]]);
  });
  row('MatchError', () => {
    const error = thrownBy(() => routerOf(['/{x}']).match('GET', '/%zz'));
    expect([error.name, error.path, 'pattern' in error]).toEqual(['MatchError', '/%zz', false]);
    expect(() => routerOf(['/{x:(}']).compile()).toThrow(PatternError);
  });
  row('Files that are no pages', async () => {
    const { app } = await servePages({ 'a.ts': PAGE, '_layout.ts': PAGE, '_parts/nav.ts': PAGE });
    expect(app.router.routes.map(({ path }) => path)).toEqual(['/a']);
  });
  row('ctx.notFoundMode', async () => {
    const { ask } = await serveRoute(
      { path: '/', handler: (ctx) => String(ctx.notFoundMode) },
      { notFound: { mode: 'throw' } },
    );
    expect((await ask('/')).text).toBe('undefined');
  });
  row('Regular expressions', () => expect(() => routerOf(['/{x:[[:alpha:]]+}']).compile()).toThrow('Write [a-zA-Z].'));
  row('Cached closures', () => expect(() => new Router().get('/closure', handler).toArray()).toThrow('/closure'));
  row('Handler arguments', async () => {
    const { json } = await serveRoute({ path: '/[name]', handler: (name) => [name instanceof Context] });
    expect(await json('/ann')).toEqual([true]);
  });
});
