// The app under soak. It counts what it opens and closes, and reports that with its heap.
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { setImmediate as turn } from 'node:timers/promises';
import { Body, ConstructorParam, Context, discoverControllers, Get, Post, RouteGroup } from '../../dist/index.js';
import { LIMITS } from '../../dist/http/limits.js';
import { MODEL_LIMITS } from '../../dist/models/limits.js';
import { decorate, parameter } from '../http/servers/shared.mjs';

// The benchmark's peers install a class-transformer of their own, whose decorators routemark would not see.
const requireFromBuild = createRequire(new URL('../../dist/index.js', import.meta.url));
const { Lifecycle, scoped } = requireFromBuild('tsyringe');
const { Type } = requireFromBuild('class-transformer');
const TIMEOUT_MS = 5;
const counts = { responses: 0, services: 0, disposed: 0, usedLate: 0, streams: 0, closed: 0, unexpected: 0 };
let held;

// Users cannot raise these. The soak does, to measure at sizes where growth shows.
const lift = Number(process.argv[2]);
for (const limits of [LIMITS, MODEL_LIMITS]) {
  for (const name of Object.keys(limits)) limits[name] *= lift;
}

class Counted {
  #isDisposed = false;
  constructor() {
    counts.services++;
  }
  use() {
    if (this.#isDisposed) counts.usedLate++;
  }
  dispose() {
    this.#isDisposed = true;
    counts.disposed++;
  }
}

class Session extends Counted {
  constructor(ctx) {
    super();
    this.token = ctx.header('x-token');
  }
}
decorate(Session, undefined, [scoped(Lifecycle.ContainerScoped)], [Context]);

class Note {
  text = '';
}

class Items {
  constructor(id, session) {
    Object.assign(this, { id, session });
  }
  async show() {
    await turn();
    this.session.use();
    return `${this.id} ${this.session.token}`;
  }
  async note(note) {
    return `${await this.show()} ${note.text}`;
  }
  async *stream(ctx) {
    counts.streams++;
    try {
      do yield await this.show();
      while (ctx.query.has('endless'));
    } finally {
      this.session.use();
      counts.closed++;
    }
  }
  /** Uses its service after the reply. */
  later(ctx) {
    ctx.waitUntil(this.show().then(() => ctx.waitUntil(this.show())));
    return 'accepted';
  }
  /** Goes on working after the timeout has passed or the client has left. */
  async outlast(ctx) {
    if (!ctx.signal.aborted) await once(ctx.signal, 'abort');
    await turn();
    return this.show();
  }
  fail() {
    throw new Error('expected');
  }
}
decorate(Items, undefined, [parameter(0, ConstructorParam('id'))], [Number, Session]);
decorate(Items, 'show', [Get('/items/{id}')], []);
decorate(Items, 'note', [Post('/items/{id}'), parameter(0, Body(Note))], [Note]);
decorate(Items, 'stream', [Get('/items/{id}/stream')], [Object]);
decorate(Items, 'outlast', [Get('/items/{id}/slow', { timeout: TIMEOUT_MS }), Get('/items/{id}/held')], [Context]);
decorate(Items, 'later', [Get('/items/{id}/later')], [Context]);
decorate(Items, 'fail', [Get('/items/{id}/fail')], []);

// Takes no Context, so only its lifecycle keeps one request's value from another.
class Basket extends Counted {
  owners = [];
}
decorate(Basket, undefined, [scoped(Lifecycle.ContainerScoped)], []);

class SignIn {
  constructor(basket) {
    this.basket = basket;
  }
  handle(ctx, next) {
    this.basket.owners.push(ctx.header('x-token'));
    return next();
  }
}
decorate(SignIn, undefined, [], [Basket]);

/** A controller that takes nothing but the Basket, which its middleware has filled. */
function basketController(path, scope) {
  class Baskets {
    constructor(basket) {
      this.basket = basket;
    }
    async show() {
      await turn();
      this.basket.use();
      return this.basket.owners.join();
    }
  }
  decorate(Baskets, undefined, [RouteGroup(path, { middleware: SignIn, scope })], [Basket]);
  decorate(Baskets, 'show', [Get()], []);
  return Baskets;
}
const baskets = [basketController('/items/{id}/basket'), basketController('/items/{id}/scoped-basket', 'request')];

class Nested {
  data = undefined;
}
Type(() => Object)(Nested.prototype, 'data');

const keep = (value) => void held?.push(value);

async function keepRefusal(_ctx, next) {
  try {
    keep(await next());
  } catch (refusal) {
    keep(refusal);
    throw refusal;
  }
}

class Limits {
  // The instance drops the unknown keys, which stay in the parsed body.
  async one(note, ctx) {
    keep([note, await ctx.body()]);
  }
  nested(data) {
    keep(data);
  }
  many(notes) {
    keep(notes);
  }
}
decorate(Limits, 'one', [Post('/note'), parameter(0, Body(Note))], [Note, Context]);
decorate(Limits, 'nested', [Post('/nested'), parameter(0, Body(Nested))], [Nested]);
decorate(Limits, 'many', [Post('/notes', { middleware: keepRefusal }), parameter(0, Body([Note]))], [Array]);

const error = (thrown) => thrown.message === 'expected' || (counts.unexpected++, console.error(thrown));
const app = await discoverControllers([Items, Limits, ...baskets], { logger: { ...console, error } });
app.use((ctx, next) => {
  // For a client that is to leave once its request has arrived.
  if (ctx.header('x-hint')) ctx.node.res.writeEarlyHints({ link: '</>; rel=preload' });
  return next();
});
app.onResponse(() => counts.responses++);
app.router
  .get('/text/{a}-{b}', (ctx) => keep([ctx.params, ctx.query]))
  .post('/body', async (ctx) => keep(await ctx.body()));

process.on('disconnect', () => process.exit());
process.on('message', ({ hold }) => {
  const { user, system } = process.cpuUsage();
  globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  held = hold ? [] : undefined;
  globalThis.gc();
  const [after, { heapUsed: released, external: outside }] = [process.cpuUsage(), process.memoryUsage()];
  process.send({
    ...counts,
    heap: released,
    heldBytes: heapUsed + external - released - outside,
    peak: process.resourceUsage().maxRSS * 1024,
    // Before and after collecting, so that the collections themselves can be left out.
    cpu: [user + system, after.user + after.system],
  });
});
process.send({ port: (await app.listen(0)).port });
