import { RouteBuilder, RouteRecord, Router } from 'routemark';
import { routerOf } from '../../support/router';
import { thrownBy } from '../../support/serve';

const [auth, cors, limit] = ['auth', 'cors', 'limit'];
const handler = 'UsersController';

test("Bermuda's verb helpers", () => {
  const verbs = ['get', 'post', 'put', 'patch', 'delete', 'head', 'options'] as const;
  const byRecord = new Router().add(...verbs.map((verb) => RouteRecord[verb](verb, '/users/[id]', handler)));
  const byRouter = new Router();
  for (const verb of verbs) byRouter[verb](verb, '/users/[id]', handler);
  for (const router of [byRecord, byRouter]) {
    expect(verbs.map((verb) => router.match(verb, '/users/1')!.route.name)).toEqual(verbs);
  }
  byRecord.add(RouteRecord.any('resource', '/users/[id]', handler, ['GET', 'PUT']));
  expect(thrownBy(() => byRecord.compile()).name).toBe('RouteConflictError');
});

test('a builder makes a record, which changes only by copy', () => {
  const record = RouteBuilder.create('users.show', '/users/[key]')
    .handler(handler)
    .get()
    .middleware([auth, cors])
    .requirements({ key: '\\d+' })
    .defaults({ format: 'json' })
    .build();
  const changed = record
    .withRequirements({ key: /[a-z]+/ })
    .withDefaults({ page: 1 })
    .withMiddleware([limit]);
  expect(record.pipeline).toEqual([auth, cors, handler]);
  expect(changed.pipeline).toEqual([auth, cors, limit, handler]);
  expect(new Router().add(record).match('GET', '/users/1')!.params).toEqual({ key: '1', format: 'json' });
  expect(new Router().add(changed).match('GET', '/users/a')!.params).toEqual({ key: 'a', format: 'json', page: '1' });
  expect(() => Object.assign(record, { path: '/' })).toThrow(TypeError);
  expect(record.source).toEqual({ file: __filename, line: expect.any(Number) });
});

test('a builder sets hosts, a priority and a group', () => {
  const router = new Router();
  router.group('api', '/api');
  const builder = RouteBuilder.create('home', '/home').host('a.test', null, ['b.test']).priority(3).group('api');
  expect(router.add(builder.build()).routes).toMatchObject([
    { name: 'api.home', path: '/api/home', host: ['a.test', 'b.test'], priority: 3 },
  ]);
});

test("the strongest pattern wins: inline, the route's, the group's, the name's", () => {
  const router = new Router();
  const group = router.group('g', '/').setRequirements({ id: 'group' });
  group.get('/inline/[id:inline]', handler, { requirements: { id: 'route' } });
  group.get('/route/[id]', handler, { requirements: { id: 'route' } });
  group.get('/group/[id]', handler);
  router.get('/1/[id]', handler);
  const values = ['inline', 'route', 'group', '1'];
  expect(values.map((at) => values.filter((value) => router.isValid(`/${at}/${value}`)))).toEqual(
    values.map((value) => [value]),
  );
});

describe('groups', () => {
  test('nest, merge, and prefix names once', () => {
    const router = new Router();
    const api = router.group('api', '/api/v1/', { priority: 3, defaults: { a: 1, b: 1 }, middleware: cors });
    api.get('users.index', '/users', handler).get('api.root', '/', handler);
    api
      .group('admin', 'admin', { host: 'admin.test' })
      .use(auth)
      .post('ban', '[/{id}]', handler, { defaults: { b: 2 } });
    expect(router.route('api.users.index')).toMatchObject({ path: '/api/v1/users', priority: 3 });
    expect(router.generate('api.root')).toBe('/api/v1/');
    expect(router.route('api.admin.ban')).toMatchObject({
      path: '/api/v1/admin[/{id}]',
      host: ['admin.test'],
      defaults: { a: 1, b: 2 },
      middleware: [cors, auth],
    });
  });

  test('a change applies to routes added earlier', () => {
    const router = new Router();
    router.group('api', '/api').use(auth).use(limit).get('user', '/{id}', handler);
    expect(router.match('GET', '/api/x')!.route.middleware).toEqual([auth, limit]);
    router.group('api').setMiddleware([cors]).setRequirements({ id: '\\d+' });
    expect(router.match('GET', '/api/x')).toBeNull();
    expect(router.match('GET', '/api/1')!.route.middleware).toEqual([cors]);
  });

  test.each<[string, (router: Router) => unknown]>([
    ['A group needs a name and a path', (router) => router.group('', '/other')],
    ['The group "api" exists', (router) => router.group('api', '/other')],
    ['names the group "web" but is added to "api"', (router) => router.group('api').add({ path: '/', group: 'web' })],
  ])('a call is refused: %s', (message, call) => {
    const router = new Router();
    router.group('api', '/api');
    expect(thrownBy(() => call(router))).toMatchObject({
      code: 'ERR_GROUP',
      message: expect.stringContaining(message),
    });
  });

  test('an unknown one lists those known', () => {
    const router = routerOf([{ path: '/', group: 'apo' }]);
    router.group('api', '/api');
    expect(thrownBy(() => router.compile()).message).toContain('Known groups: api');
  });
});

test('handle and isValid take requests', () => {
  const router = routerOf([{ name: 'r', path: '/u/{id}', method: 'POST', host: '{tenant}.example.com' }]);
  const params = { tenant: 'acme', id: '7' };
  expect(router.handle(new Request('http://acme.example.com/u/7', { method: 'POST' }))!.params).toEqual(params);
  expect(router.handle({ method: 'POST', url: '/u/7', headers: { host: 'ACME.example.com:81' } })!.params).toEqual(
    params,
  );
  expect(router.isValid('http://acme.example.com/u/7')).toBe(false);
  expect(router.isValid({ method: 'POST', url: 'http://acme.example.com/u/%zz' })).toBe(false);
  expect(thrownBy(() => router.match('GET', '/u/%zz'))).toMatchObject({ name: 'MatchError', path: '/u/%zz' });
});

describe('generate', () => {
  class Users {
    show() {}
  }
  const router = routerOf([
    { name: 'users.show', path: '/users/[id]', handler: [Users, 'show'] },
    { name: 'posts', path: '/posts/[?page]', defaults: { page: '1' } },
    { name: 'blog', path: '/blog/[year]/[month]/[slug]' },
  ]);
  const post = { year: 2024, month: 3, slug: 'new-article' };

  test("Bermuda's examples", () => {
    expect(router.generate('users.show', { id: 123 })).toBe('/users/123');
    expect([router.generate('posts', { page: 2 }), router.generate('posts')]).toEqual(['/posts/2', '/posts']);
    expect(router.match('GET', '/posts')!.params).toEqual({ page: '1' });
    expect(thrownBy(() => router.generate('blog', post)).message).toContain(
      '"month" must match 0[1-9]|1[0-2], but is "3"',
    );
    expect(router.generate('blog', post, { strict: false })).toBe('/blog/2024/3/new-article');
  });

  test('by handler, and with a base', () => {
    expect(router.generate([Users, 'show'], { id: 1 }, { base: 'https://example.com/' })).toBe(
      'https://example.com/users/1',
    );
  });

  test.each(['/archive[/{year}[/{month}]]', '/archive[/{year}/{month}]'])(
    'a value is not dropped with the optional part of %s',
    (path) => {
      expect(thrownBy(() => routerOf([path]).generate(path, { month: '03' })).message).toContain(
        '"month" cannot be written while there is no value for "year"',
      );
    },
  );

  test('errors name all that is missing, and the nearest route', () => {
    expect(thrownBy(() => router.generate('blog', { month: '03' })).message).toContain('no value for "year", "slug"');
    expect(thrownBy(() => router.generate('user.show'))).toMatchObject({
      routeName: 'user.show',
      message: expect.stringContaining('Did you mean "users.show"?'),
    });
  });
});

test('a group can be made from its fields alone, and be given requirements later', () => {
  const router = new Router();
  const group = router.group({ host: 'a.test' });
  group.get('user', '/users/{id}', handler);
  group.setRequirements({ id: '\\d+' });
  expect(router.routes).toMatchObject([{ name: 'user', path: '/users/{id}', host: ['a.test'] }]);
  expect(router.match('GET', 'http://a.test/users/1')!.params).toEqual({ id: '1' });
  expect(router.match('GET', 'http://a.test/users/a')).toBeNull();
});

test.each<[string, (router: any) => unknown, RegExp]>([
  ['a route without a path', (router) => router.add({ handler }), /has no path/],
  ['allowedMethods without a target', (router) => router.allowedMethods(), /target as a string/],
  ['a link with half a surrogate pair', (router) => router.generate('user', { id: '\ud83d' }), /surrogate/],
])('%s is refused by name', (_, work, message) => {
  expect(() => work(routerOf([{ name: 'user', path: '/users/{id}' }]))).toThrow(message);
});
