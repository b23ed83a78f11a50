// The app that every toolchain must run: a route parameter, a query value, an excluded property and a shared singleton.

export const EXPECTED = { id: 7, page: 2, owner: 'the entry file', user: { name: 'Ada' } };

const STORE = `import 'routemark';
import { singleton } from 'tsyringe';
export class Store { owner = 'nobody'; }
singleton()(Store);
export class User { name = 'Ada'; password = 'secret'; }
import { Exclude } from 'class-transformer';
Exclude()(User.prototype, 'password');`;

const SHOW = `@Get('/{id::int}') show() { return { id: this.id, page: this.page, owner: this.store.owner, user: new User() }; }`;

const CONTROLLERS = {
  metadata: `constructor(@ConstructorParam('id') private id: number, private store: Store) {}
    @QueryParam() page: number = 1;`,
  none: `static inject = [Store];
    @ConstructorParam('id', 1) id: number;
    @QueryParam() page = 1;
    constructor(id: number, private store: Store) { this.id = id; }`,
};

export function sample({
  esm = false,
  metadata = true,
  standard = false,
  source = "'src/controllers'",
  before = '',
} = {}) {
  const js = esm ? '.js' : '';
  const decorators = standard ? {} : { experimentalDecorators: true, emitDecoratorMetadata: true };
  const compilerOptions = {
    target: 'ES2022',
    module: 'node16',
    rootDir: 'src',
    outDir: 'dist',
    strict: true,
    types: ['node'],
    ...decorators,
  };
  return {
    'package.json': { type: esm ? 'module' : 'commonjs' },
    'tsconfig.json': { compilerOptions, include: ['src'] },
    'src/store.ts': STORE,
    'src/controllers/users.ts': `import { ConstructorParam, Get, QueryParam, RouteGroup } from 'routemark';
      import { Store, User } from '../store${js}';
      @RouteGroup('/users')
      export class Users {
        ${CONTROLLERS[metadata && !standard ? 'metadata' : 'none']}
        ${SHOW}
      }`,
    'src/app.ts': `import { discoverControllers } from 'routemark';
      import { container } from 'tsyringe';
      import { Store } from './store${js}';
      ${before}
      container.resolve(Store).owner = 'the entry file';
      export default discoverControllers(${source});`,
    'src/main.ts': `import made from './app${js}';
      made.then((app) => app.listen(0)).then(({ url }) => console.log(url + '/users/7?page=2'));`,
  };
}

/** A test for jest or vitest that asks the app over a socket. */
export const APP_TEST = `import made from './src/app';
test('replies', async () => {
  const server = await (await made).listen(0);
  const reply = await (await fetch(server.url + '/users/7?page=2')).json();
  await server.close();
  expect(reply).toEqual(${JSON.stringify(EXPECTED)});
});`;
