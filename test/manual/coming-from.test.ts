// Puts the code of routemark's column into a small program for each row, and runs that.
import helmet from 'helmet';
import * as routemark from 'routemark';
import { container, singleton } from 'tsyringe';
import { project } from '../support/project';
import { recordedApp } from '../support/serve';
import { listCode, listRows } from './pages';
import { runSample } from './run-sample';

const PAGE = 'docs/coming-from.md';

const NAMES = {
  ...routemark,
  helmet,
  container,
  singleton,
  root: project({ 'a.txt': 'content' }),
  auth: () => Promise.reject(new routemark.HttpError(401)),
};

const inHandler = (body: string) => `app.router.add({ path: '/[?id]', handler: async (ctx) => { ${body} } });`;
const readHeader = (name: string) => `(await app.fetch(new Request('http://a.test'))).headers.get('${name}')`;

/** By the first code of the other framework's cell. */
const PROGRAMS: Record<string, Record<string, (...code: string[]) => string>> = {
  Nest: {
    '@Injectable()': (decorator) => `${decorator} class Counter { count = 0 }
      ${inHandler('return [++ctx.resolve(Counter).count]')} // GET / answers [1]
      // GET / answers [2]`,
    canActivate: (code) => `app.use(() => { ${code} }); ${inHandler('')} // GET / answers 403`,
    'app.useGlobalGuards(guard)': (code) => `${code}; ${inHandler('')} // GET / answers 401`,
    '@SetMetadata': (code) => `const Roles = ${code};
      export class Users { @Roles('admin') @Get('/') list(ctx: object) { return Roles.get(ctx) } }
      // GET / answers ['admin']`,
    "app.setGlobalPrefix('api')": (mount) => `class UsersController { @Get('/users') list() { return [] } }
      const app = await discoverControllers([${mount}]); // GET /api/users answers []`,
    'moduleRef.get(Users)': (code) => `class Users { count = 2 }
      ${inHandler(`return ${code}`)} // GET / answers { count: 2 }`,
    "{ provide: 'db', useFactory }": (code) => `const useFactory = async () => ({ isOpen: true });
      const app = await createApp({ ${code} });
      ${inHandler("return ctx.resolve('db')")} // GET / answers { isOpen: true }`,
    'overrideProvider(Users).useValue(mock)': (code) => `@singleton() class Users {} const mock = { isMock: true };
      const app = await createApp({ ${code} });
      ${inHandler('return ctx.resolve(Users)')} // GET / answers { isMock: true }`,
    '@Sse()': (code) =>
      `const events = [{ data: 'a' }]; ${inHandler(`return ${code}`)} // GET / answers 'data: a\\n\\n'`,
  },
  Express: {
    "app.get('/users/:id', handler)": (code) => `${code}; // GET /users/7 answers { id: '7' }`,
    "app.use('/admin', auth, router)": (code) => `${code}.get('/stats', handler); // GET /admin/stats answers 401`,
    'app.use(helmet())': (code) => `${code};\n${readHeader('x-content-type-options')}; // 'nosniff'`,
    'req.params.id': (...code) => `${inHandler(`return [${code}]`)}
      const request = new Request('http://a.test/7?tab=posts', { headers: { accept: 'text/csv' } });
      await (await app.fetch(request)).json(); // ['7', 'posts', 'text/csv']`,
    'express.json()': (code) => `${inHandler(`return ${code}`)} // POST / {"a":1} answers { a: 1 }`,
    'res.locals': (code) => `app.use((ctx, next) => { ${code}.user = 'Ada'; return next() });
      ${inHandler(`return ${code}.user`)} // GET / answers 'Ada'`,
    'res.status(201).json(value)': (code) => `const value = [1]; ${inHandler(code)} // GET / answers 201 [1]`,
    "res.redirect(301, '/new')": (code) =>
      `${inHandler(code)} // GET / answers 301\n${readHeader('location')}; // '/new'`,
    'res.sendFile(name, { root })': (code) => `const name = 'a.txt'; ${inHandler(code)} // GET / answers 'content'`,
    "res.cookie('a', '1', { maxAge: 60000 })": (code) =>
      `${inHandler(code)}\n${readHeader('set-cookie')}; // 'a=1; Max-Age=60; Path=/'`,
    'next(error)': (code, option) => `const error = new HttpError(409, 'Taken');
      const app = await createApp({ ${option}: ({ message }) => message });
      ${inHandler(code)} // GET / answers 409 'Taken'`,
  },
  Laravel: {
    "Route::get('/users', [Users::class, 'index'])->name('users')": (decorator) =>
      `export class Users { ${decorator} index(ctx: object) { return ctx.url('users') } } // GET /users answers '/users'`,
    "->whereNumber('id')": (id, sku) => `router.get('/${id}/${sku}', handler); // takes /7/AB, but not /x/AB or /7/ab`,
    "Route::prefix('admin')->name('admin.')->middleware('auth')": (decorator) =>
      `${decorator} class Admin { @Get('/stats', { name: 'stats' }) stats() {} }
      const app = await discoverControllers(Admin, { middleware: { auth } }); // GET /admin/stats answers 401
      app.router.generate('admin.stats'); // '/admin/stats'`,
    "Route::domain('{account}.example.com')": (fields) =>
      `router.get('/', handler, ${fields}); // GET http://acme.example.com/ answers { account: 'acme' }`,
    'show(Post $post)': (decorator) => `class Posts { find(id: string) { return id === '7' ? { id } : null } }
      export class Show { @Get('/{post}') show(${decorator} post: object) { return post } }
      // GET /7 answers { id: '7' }
      // GET /8 answers 404`,
    'A form request': (decorator) => `import { IsString } from 'class-validator';
      class NewPost { @IsString() title!: string }
      export class Create { @Post('/') create(${decorator} post: NewPost) { return post } }
      // POST / {"title":"Hi"} answers { title: 'Hi' }
      // POST / {} answers 422`,
    'abort(404)': (code) => `${inHandler(code)} // GET / answers 404\nrouter.isValid('/'); // true`,
    "route('post', ['id' => 7])": (code) =>
      `router.get('post', '/posts/{id}', (ctx) => ${code}); // GET /posts/1 answers '/posts/7'`,
    "URL::defaults(['locale' => $locale])": (option) => `const app = await createApp({ ${option} });
      app.router.get('home', '/{locale}', (ctx) => ctx.url('home')); // GET /de answers '/de'`,
  },
};

describe.each(Object.entries(PROGRAMS))('%s', (heading, programs) => {
  const rows = listRows(PAGE, heading).map(([theirs, ours]) => [listCode(theirs!)[0] ?? theirs!, ours!] as const);

  test('every row has a program, and every program a row', () => {
    expect(rows.map(([theirs]) => theirs)).toEqual(Object.keys(programs));
  });

  test.each(rows)('%s', (theirs, ours) => runSample(programs[theirs]!(...listCode(ours)), NAMES));
});

describe('Paths', () => {
  const handler = () => 'ok';

  /** Whether an app starts with this spelling and warns of nothing. */
  async function isAccepted(kind: string, spelling: string): Promise<boolean> {
    let fields: routemark.RouteFields = { path: spelling.startsWith('/') ? spelling : `/${spelling}` };
    if (kind.startsWith('The host')) fields = { path: '/', host: spelling };
    if (kind.startsWith('The method')) fields = { path: '/', method: spelling };
    const options: routemark.AppOptions = kind.startsWith('The pages')
      ? { pages: project({ [spelling]: "export default () => 'ok';" }), load: require }
      : { locators: [{ locate: (router) => void router.add({ ...fields, handler }) }] };
    try {
      const { logs } = await recordedApp(options);
      expect(logs.warn.filter((warning) => !warning.includes('WARN_SPELLING'))).toEqual([]);
      return logs.warn.length === 0;
    } catch (error) {
      if (error instanceof routemark.PatternError) return false;
      throw error;
    }
  }

  test.each(listRows(PAGE, 'Paths'))('%s: %s is reported, and %s is not', async (_routers, theirs, ours) => {
    for (const spelling of listCode(theirs!))
      expect([spelling, await isAccepted(theirs!, spelling)]).toEqual([spelling, false]);
    for (const spelling of listCode(ours!))
      expect([spelling, await isAccepted(theirs!, spelling)]).toEqual([spelling, true]);
  });
});
