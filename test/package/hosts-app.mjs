// The app that every host must run. Only its entry file differs.

const SERVICES = `import { Context, OnStart } from 'routemark';
import { Lifecycle, scoped, singleton } from 'tsyringe';

export const pause = (ms = 20) => new Promise((done) => setTimeout(done, ms));
/** Printed, as a cluster has no memory in common and another request might wake a frozen one. */
export const note = (text: string) => console.log('[' + text + ']');

@singleton()
export class Store {
  starts = 0;
  @OnStart() async open() { note('starting'); await pause(200); this.starts++; }
}

@scoped(Lifecycle.ContainerScoped)
export class Lease {
  constructor(readonly ctx: Context) {}
  async dispose() { await pause(); note('disposed ' + this.ctx.path); }
}`;

const CONTROLLERS = `import { Body, ConstructorParam, Context, Get, Post, Reply, Upgrade, Use, file, fromConnect, sse } from 'routemark';
import { gzipSync } from 'node:zlib';
import { IsString } from 'class-validator';
import { injectable } from 'tsyringe';
import { z } from 'zod';
import { Lease, Store, note, pause } from '../services.ts';

class NewUser { @IsString() name!: string; }

export class Users {
  constructor(@ConstructorParam('id') private id: number, private store: Store) {}
  @Get('/users/{id::int}') show(ctx: Context) { return { id: this.id, starts: this.store.starts, region: ctx.resolve('region') }; }
}

@injectable()
export class Work {
  constructor(private lease: Lease) {}
  @Get('/later') later(ctx: Context) { ctx.waitUntil(pause().then(() => note('waited'))); return 'accepted'; }
  @Get('/stream') async *stream() { yield 'one '; await pause(); yield 'two'; }
  @Get('/broken') async *broken() { yield 'one '; await pause(); throw new Error('The source broke'); }
  @Get('/events') events() { return sse([{ data: 'a' }, { data: 'b' }]); }
  @Get('/endless') endless() { return sse((async function* () { for (;;) { yield { data: 'tick' }; await pause(); } })()); }
  @Get('/slow', { timeout: 30 }) slow() { return pause(100); }
  @Get('/fail') fail() { throw new Error('A secret'); }
}

export class Plain {
  @Post('/users') create(@Body() user: NewUser) { return user; }
  @Post('/tags') tag(@Body(z.object({ tag: z.string() })) body: object) { return body; }
  @Post('/bytes') async bytes(ctx: Context) { return new Reply(200, await ctx.bytes(), { 'content-type': 'application/pdf' }); }
    @Get('/packed') packed() { return new Reply(200, gzipSync('hello'), { 'content-encoding': 'gzip' }); }
  @Post('/parts') async parts(ctx: Context) { const names = []; for await (const part of ctx.parts()) names.push(part.name); return names; }
  @Get('/cookies') cookies(ctx: Context) { ctx.setCookie('a', '1'); ctx.setCookie('b', '2'); return [ctx.cookie('x'), ctx.cookie('y')]; }
  @Get('/link') link(ctx: Context) { return ctx.url('bill', { id: 7, tag: ['a b', 'ü'] }); }
  @Get('/bills/{id}', { name: 'bill', signed: true }) bill() { return 'paid'; }
  @Get('/file') file() { return file('hello.txt', { root: 'public' }); }
  @Get('/connect') @Use(fromConnect((req, res, next) => { res.setHeader('x-connect', 'yes'); next(); })) connect() { return 'ok'; }
  @Upgrade('/live') live(socket: any) { socket.close(); }
}`;

const APP = `import { discoverControllers } from 'routemark';
import { note, pause } from './services.ts';

export const app = await discoverControllers('src/controllers', {
  signingKeys: ['0123456789abcdef0123456789abcdef'],
  provide: [{ token: 'region', useFactory: () => pause().then(() => 'eu') }],
  logger: { error: (error) => note(error.message), warn: (text) => note('warning ' + text), info() {} },
});
app.onResponse(async (ctx, { status }) => { await pause(); note(status + ' ' + ctx.path); });
app.onStop(() => pause().then(() => note('stopped')));`;

export const HOSTED_APP = {
  'package.json': { type: 'module' },
  'tsconfig.json': {
    compilerOptions: {
      target: 'ES2022',
      module: 'nodenext',
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
    },
  },
  'public/hello.txt': 'hello',
  'src/services.ts': SERVICES,
  'src/controllers/all.ts': CONTROLLERS,
  'src/app.ts': APP,
};
