import { join } from 'node:path';
import { ROOT, startNode } from '../../support/child';
import { routemark, TSCONFIG, typeScriptProject } from '../../support/cli';

const TSC = join(ROOT, 'node_modules/typescript/bin/tsc');
jest.setTimeout(120_000);

const FILES = {
  'src/access.ts': `
    import * as routemark from 'routemark';
    import { createParamDecorator, createRouteDecorator, HttpError } from 'routemark';
    export const Public = createRouteDecorator('public');
    export const Roles = createRouteDecorator<('staff' | 'admin')[]>('roles', {
      middleware(ctx, next) {
        if (!Roles.get(ctx)?.some((role) => role === ctx.header('x-role'))) throw new HttpError(403);
        return next();
      },
    });
    export const Admin = () => Roles('admin');
    export const staff = [Roles('staff'), Public()];
    export const UserId = createParamDecorator((ctx) => ctx.state.userId);
    export const SignedIn = () => routemark.Use('auth');
    export const Index = () => routemark.Get('/');
    export const Api = () => routemark.RouteGroup('/api');
    export const Id = () => routemark.ConstructorParam('id');
    export const Created = () => routemark.Returns(String, { status: 201 });
    export const { Get, Route, Upgrade, Use, Body, Query, Header, Returns, OnStart, ConstructorParam } = routemark;`,
  'src/wrong.ts': `
    import type { Context, Handler, Middleware } from 'routemark';
    import { Public, Roles } from './access';
    export function neverCalled(ctx: Context) {
      // @ts-expect-error
      Roles('root');
      // @ts-expect-error
      Public('admin');
      // @ts-expect-error
      Roles.get(ctx).length;
      // @ts-expect-error
      Roles.get(ctx)?.push('admin');
      // @ts-expect-error
      const handler: Handler = Roles('admin');
      // @ts-expect-error
      const middleware: Middleware = Roles;
      // @ts-expect-error
      @Public
      class Wrong {
        // @ts-expect-error
        @Roles('admin') field = 1;
        // @ts-expect-error
        @Roles bare() {}
        // @ts-expect-error
        @Public bareWithoutArguments() {}
      }
    }`,
  'src/controllers/users.ts': `
    import { Get, RouteGroup, type Context } from 'routemark';
    import { Admin, Roles } from '../access';
    @Roles('staff') @RouteGroup('/users')
    export class Users { @Admin() @Get() list(ctx: Context) { return Roles.getAll(ctx); } }`,
  'src/pages/report.ts': `
    import type { Context } from 'routemark';
    import { Roles } from '../access';
    export const route = { middleware: Roles('staff') };
    export default (ctx: Context) => Roles.getAll(ctx);`,
  'src/app.ts': `
    import { createApp } from 'routemark';
    export default () => createApp({ controllers: 'dist/controllers', pages: 'dist/pages', cache: 'routes.json' });`,
  'src/main.ts': `
    import { Roles } from './access';
    import buildApp from './app';
    buildApp().then(async (app) => {
      const lines: unknown[] = [Object.keys(require.cache).some((file) => file.endsWith('users.js'))];
      app.use((ctx, next) => (lines.push(Roles.get(ctx)), next()));
      for (const [path, role] of [['users', 'admin'], ['users', 'staff'], ['report', 'staff'], ['report', 'admin']]) {
        const reply = await app.fetch(new Request('http://localhost/' + path, { headers: { 'x-role': role } }));
        lines.push(reply.ok ? await reply.json() : reply.status);
      }
      console.log(JSON.stringify(lines));
    });`,
};
const ANSWERS = [['admin'], [['staff'], ['admin']], ['admin'], 403, ['staff'], [['staff']], ['staff'], 403];

test.each([
  ['legacy', true],
  ['standard', false],
])('%s decorators: declarations, compile errors, pages, the route cache and commands', async (_, isLegacy) => {
  const compilerOptions = {
    ...JSON.parse(TSCONFIG).compilerOptions,
    declaration: true,
    types: ['node'],
    experimentalDecorators: isLegacy,
    emitDecoratorMetadata: isLegacy,
  };
  const cwd = typeScriptProject({ ...FILES, 'tsconfig.json': JSON.stringify({ compilerOptions }) }, ['@types']);
  expect((await startNode([TSC], cwd).exited).stdout).toBe('');

  async function start() {
    const { stdout } = await startNode(['dist/main.js'], cwd).exited;
    return JSON.parse(stdout.trim().split('\n').at(-1)!);
  }
  expect(await start()).toEqual([true, ...ANSWERS]);
  expect(await start()).toEqual([false, ...ANSWERS]);

  const labels = "@roles('staff'), middleware, @roles('admin')";
  expect((await routemark(cwd, 'routes', 'dist/app.js')).stdout).toContain(labels);
  expect((await routemark(cwd, 'match', 'dist/app.js', 'GET', '/users')).stdout).toContain(labels);
});
