// The app under the soak of uploads, downloads, event streams and sockets. It counts what it opens and closes.
import { on, EventEmitter } from 'node:events';
import { Context, discoverControllers, file, Get, Post, sse, Upgrade } from '../../dist/index.js';
import { decorate } from '../http/servers/shared.mjs';

const { Lifecycle, scoped } = await import('tsyringe');
const [download] = process.argv.slice(2);
const counts = { services: 0, disposed: 0, sources: 0, closed: 0, unexpected: 0 };
const silence = new EventEmitter().setMaxListeners(0);
const bodyLimit = 2 ** 31;
let peak = 0;

class Session {
  constructor() {
    counts.services++;
  }
  dispose() {
    counts.disposed++;
  }
}
decorate(Session, undefined, [scoped(Lifecycle.ContainerScoped)], [Context]);

async function countBytes(stream) {
  let bytes = 0;
  for await (const chunk of stream) bytes += chunk.length;
  return bytes;
}

async function* counted(source) {
  counts.sources++;
  try {
    yield* source;
  } finally {
    counts.closed++;
  }
}

function* repeat(value) {
  for (;;) yield value;
}

class Streams {
  constructor(session) {
    this.session = session;
  }
  raw(ctx) {
    return countBytes(ctx.stream());
  }
  async form(ctx) {
    let bytes = 0;
    for await (const part of ctx.parts()) bytes += await countBytes(part.stream);
    return bytes;
  }
  file() {
    return file(download);
  }
  silent(ctx) {
    return counted(on(silence, 'never', { signal: ctx.signal }));
  }
  endless() {
    return counted(repeat(Buffer.alloc(2 ** 16)));
  }
  events(ctx) {
    return sse(this.silent(ctx));
  }
  flood() {
    return sse(counted(repeat({ data: 'x'.repeat(2 ** 16) })));
  }
  socket(socket) {
    socket.send('welcome');
  }
}
decorate(Streams, undefined, [], [Session]);
for (const name of ['raw', 'form']) decorate(Streams, name, [Post(`/${name}`, { bodyLimit })], [Context]);
for (const name of ['file', 'silent', 'endless', 'events', 'flood']) {
  decorate(Streams, name, [Get(`/${name}`)], [Context]);
}
decorate(Streams, 'socket', [Upgrade('/socket')], [Object]);

function error(thrown) {
  counts.unexpected++;
  console.error(thrown);
}
const app = await discoverControllers([Streams], { logger: { ...console, error } });
const server = await app.listen(0);

setInterval(() => {
  peak = Math.max(peak, process.memoryUsage.rss());
}, 5);
process.on('disconnect', () => process.exit());
process.on('message', async ({ close }) => {
  const started = performance.now();
  if (close) await server.close();
  const closeMs = performance.now() - started;
  const highest = peak;
  globalThis.gc();
  peak = process.memoryUsage.rss();
  // `peak` is the highest since the message before.
  process.send({ ...counts, closeMs, resident: peak, peak: highest });
});
process.send({ port: server.port });
