import { join } from 'node:path';
import { ROOT, startNode } from '../../../support/child';
import { routemark, typeScriptProject } from '../../../support/cli';

const FILES = {
  'src/app.ts': `export default { controllers: 'src/controllers', keepParams: ['locale'], baseUrl: 'https://shop.test' };`,
  'src/controllers/tickets.ts': `import { Context, Get, Router } from 'routemark';
import { injectable } from 'tsyringe';
@injectable()
export class Tickets {
  constructor(private router: Router, private ctx: Context) {}
  @Get('/{locale}/tickets/{id}', { name: 'ticket' }) show() {
    return [this.ctx.url('home'), this.router.generate('board', { org: 'a' }, { absolute: true })];
  }
}`,
  'src/controllers/home.ts': `import { Get } from 'routemark';
export class Home {
  @Get('/{locale}', { name: 'home' }) home() {}
  @Get('/board', { name: 'board', host: '{org}.shop.test' }) board() {}
}`,
};
const HEAD = `import type { Context, KeptParams, Router, UrlArguments, UrlTarget } from 'routemark';
  declare const router: Router, ctx: Context, filter: Filter; interface Filter { from: Date }
  const link = <T extends UrlTarget>(to: T, ...rest: UrlArguments<T, keyof KeptParams>) => ctx.url(to, ...rest);
  const mail = <T extends UrlTarget>(to: T, ...rest: UrlArguments<T>) => router.generate(to, ...rest);`;
const RIGHT = [
  "ctx.url('home')",
  "ctx.url('ticket', { id: 1 }, { absolute: true, fragment: 'top' })",
  "ctx.url('ticket', { id: 1, locale: 'de', at: new Date(), f: { tags: ['a'], rows: [{ id: 1 }] }, filter })",
  "link('ticket', { id: 1 })",
  "mail('home', { locale: 'de' })",
];
const WRONG = [
  "router.generate('home')",
  "ctx.url('ticket')",
  "ctx.url('ticket', { id: new Date() })",
  "ctx.url('home', { locale: { a: 1 } })",
  "ctx.url('home', { locale: null })",
  "ctx.url('board', { org: ['a'] })",
  "ctx.url('home', { f: () => 1 })",
  "ctx.url('home', { f: Promise.resolve(1) })",
  "ctx.url('home', {}, { absolute: 'yes' })",
  "link('ticket', {})",
  "link('hmoe')",
  "mail('home')",
];

test("kept parameters are optional for ctx.url alone, in a user's helper too", async () => {
  const calls = [...RIGHT, ...WRONG];
  const cwd = typeScriptProject({ ...FILES, 'src/use.ts': [HEAD.replaceAll('\n', ';'), ...calls].join('\n') });
  expect((await routemark(cwd, 'types', 'src/app.ts', '--out', 'src/routes.d.ts')).status).toBe(0);
  const { stdout } = await startNode([join(ROOT, 'node_modules/typescript/bin/tsc'), '--noEmit'], cwd).exited;
  const errors = stdout.split('\n').filter((line) => /^\S/.test(line));
  expect(errors.map((line) => calls[Number(/^src\/use\.ts\((\d+)/.exec(line)?.[1]) - 2] ?? line)).toEqual(WRONG);
}, 90_000);

test('links are the same from the route cache', async () => {
  const main = `require('routemark').createApp({ ...require('./src/app.ts').default, cache: 'routes.json' }).then(async (app) => {
    const loaded = Object.keys(require.cache).some((file) => file.endsWith('home.ts'));
    console.log(loaded, await (await app.fetch(new Request('http://localhost/de/tickets/1'))).text());
  });`;
  const cwd = typeScriptProject({ ...FILES, 'main.js': main });
  const run = () =>
    startNode(['--import', 'routemark/register', 'main.js'], cwd).exited.then(({ stdout, stderr }) => stdout + stderr);
  const links = '["/de","https://a.shop.test/board"]';
  expect([await run(), await run()]).toEqual([expect.stringContaining(`true ${links}`), `false ${links}\n`]);
}, 90_000);
