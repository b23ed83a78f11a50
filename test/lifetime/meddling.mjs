// node test/lifetime/meddling.mjs [a part of the names of the cells to run]
// The endings that come of what middleware does to `req`, `res` or the reply. It runs on Node, Bun and Deno.
// In every cell nothing is uncaught, the client gets what the row says, onResponse runs once, and the app closes.
import { once } from 'node:events';
import http from 'node:http';
import { PassThrough, Readable, Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { Journal } from './journal.mjs';
import { routemark } from './library.mjs';

const { createApp, fromConnect } = routemark;

const TEXT = 'déjà vu';
const ECHO = `200 ${TEXT}`;
const FAILED = /^500 /;
/** No whole, successful reply. */
const LOST = /^(?:cut off|[45]\d\d )/;
const ANY = /^/;
const ignore = () => {};
const failure = () => new Error('The planned error');
const sink = () => new Writable({ write: (_chunk, _encoding, done) => done() });

/** Connect middleware that acts, and then goes on. */
const before = (act) => fromConnect(async (req, res, next) => (await act(req, res), next()));
/** Connect middleware that goes on, and then acts while the handler reads. */
const during = (act) => fromConnect((req, res, next) => (next(), act(req, res)));
/** Connect middleware that answers. */
const instead = (act) => fromConnect((req, res) => void act(req, res));
/** Middleware that acts from a callback, once the reply is out. */
const afterwards = (act) => (ctx, next) => {
  const { req, res } = ctx.node;
  res.once('finish', () => act(req, res));
  return next();
};
const onReply = (act) => async (ctx, next) => void (await act(await next(), ctx));

/** A stream that must have closed when the cell ends. */
function track(ctx, stream) {
  ctx.state.streams.push(stream);
  return stream;
}

function failSoon(ctx) {
  const stream = track(ctx, new PassThrough());
  setTimeout(() => stream.destroy(failure()), 1);
  return stream;
}

async function peek(req) {
  await once(req, 'readable');
  return req.read(1);
}

// Each row: the middleware, what the client gets, and optionally the body that it sends.
const ROWS = {
  ...Object.fromEntries(
    ['utf8', 'latin1', 'hex', 'base64'].map((name) => [
      `setEncoding ${name}`,
      [before((req) => req.setEncoding(name)), ECHO],
    ]),
  ),
  'setEncoding while the body is read': [during((req) => req.setEncoding('utf8')), ECHO],
  'setEncoding on bytes that are not text': [before((req) => req.setEncoding('utf8')), FAILED, 'binary'],
  'setEncoding on a compressed body': [before((req) => req.setEncoding('latin1')), ECHO, 'gzip'],
  'req.pause': [before((req) => req.pause()), ECHO],
  'req.pause and resume': [during((req) => sleep(20, req.pause()).then(() => req.resume())), ECHO],
  'req.resume': [before((req) => once(req.resume(), 'end')), FAILED],
  'req.read in part': [before(peek), `200 ${TEXT.slice(1)}`],
  'req.unshift': [before(async (req) => req.unshift(await peek(req))), ECHO],
  'req.unshift after the end': [afterwards((req) => req.unshift(Buffer.from('a'))), ECHO],
  'req.unshift of an object': [before((req) => req.unshift({})), LOST],
  'req.push after the end': [afterwards((req) => req.push('a')), ANY],
  'req.pipe': [during((req) => req.pipe(sink())), ECHO],
  'req.pipe and unpipe': [before((req) => (req.pipe(sink()), req.unpipe())), ECHO],
  'req.pipe(res)': [instead((req, res) => req.pipe(res)), ECHO],
  'req.destroy': [before((req) => req.destroy()), LOST],
  'req.destroy with an error': [before((req) => req.destroy(failure())), LOST],
  'req.destroy while the body is read': [during((req) => req.destroy(failure())), LOST],
  'req.emit of an error': [afterwards((req) => req.emit('error', failure())), ECHO],
  'a loop over req that breaks': [before((req) => req.take(1).toArray()), LOST],
  'req.socket.destroy': [before((req) => req.socket.destroy(failure())), LOST],
  'req.socket.end': [before((req) => req.socket.end()), ANY],
  'req.headers replaced': [before((req) => (req.headers = {})), ECHO],
  'req.headers removed': [before((req) => (req.headers = null)), ANY],
  'req.url removed': [before((req) => (req.url = undefined)), ANY],

  'res.end twice': [instead((_req, res) => res.end('a').end('b')), '200 a'],
  'res.end, then next': [before((_req, res) => res.end('a')), ANY],
  'res.end while the body is read': [during((_req, res) => res.end('a')), '200 a'],
  'res.write after the end': [instead((_req, res) => res.end('a').write('b')), '200 a'],
  'res.write of a number': [instead((_req, res) => res.write(1)), LOST],
  'res.writeHead twice': [instead((_req, res) => res.writeHead(200).writeHead(201)), LOST],
  'res.write, then an error': [fromConnect((_req, res, next) => (res.write('a'), next(failure()))), LOST],
  'res.end after the reply': [afterwards((_req, res) => res.end('b')), ECHO],
  'res.setHeader after the reply': [afterwards((_req, res) => res.setHeader('a', 'b').writeHead(500)), ECHO],
  'res.destroy': [before((_req, res) => res.destroy(failure())), LOST],
  'res.destroy after the reply': [afterwards((_req, res) => res.destroy(failure())), ANY],
  'res.emit of an error': [before((_req, res) => res.emit('error', failure())), ECHO],
  'res.cork': [before((_req, res) => res.cork()), ECHO],
  'a bad res.statusCode': [instead((_req, res) => Object.assign(res, { statusCode: 7 }).end()), FAILED],
  'a bad res.statusMessage': [before((_req, res) => (res.statusMessage = 'a\nb')), FAILED],
  'a bad header on res': [before((_req, res) => res.setHeader('a', 'b\nc')), FAILED],
  'a trailer without chunks': [before((_req, res) => res.setHeader('trailer', 'a')), ANY],
  ...Object.fromEntries(
    ['writeHead', 'end', 'setHeader'].map((name) => [
      `a hook on res.${name} that throws`,
      [
        before(
          (_req, res) =>
            (res[name] = () => {
              throw failure();
            }),
        ),
        name === 'setHeader' ? ANY : FAILED,
      ],
    ]),
  ),
  'a stream piped to res fails': [
    instead((_req, res) =>
      new Readable({
        read() {
          this.destroy(failure());
        },
      }).pipe(res),
    ),
    FAILED,
  ],
  'a stream of objects piped to res': [instead((_req, res) => Readable.from([{}]).pipe(res)), LOST],

  'reply.body fails while its middleware waits': [
    onReply((reply, ctx) => sleep(20, (reply.body = failSoon(ctx)))),
    FAILED,
  ],
  'reply.body fails while outer middleware waits': [
    [onReply(() => sleep(20)), onReply((reply, ctx) => (reply.body = failSoon(ctx)))],
    FAILED,
  ],
  'reply.body is replaced': [
    onReply((reply, ctx) => {
      reply.body = failSoon(ctx);
      reply.body = track(ctx, new PassThrough());
      reply.body = 'a';
      return sleep(20);
    }),
    '200 a',
  ],
  'reply.body is dropped for an error': [
    onReply((reply, ctx) => {
      reply.body = track(ctx, new PassThrough());
      throw failure();
    }),
    FAILED,
  ],
  'reply.body is dropped for a 204': [
    onReply((reply, ctx) => Object.assign(reply, { status: 204, body: track(ctx, new PassThrough()) })),
    '204 ',
  ],
  'reply.body is a web stream that fails': [
    onReply((reply) => sleep(20, (reply.body = new ReadableStream({ start: (each) => each.error(failure()) })))),
    FAILED,
  ],
  'reply.body is a locked web stream': [onReply((reply) => (reply.body = new ReadableStream()).getReader()), FAILED],
  'reply.body is a stream of objects': [onReply((reply) => (reply.body = Readable.from([{}]))), FAILED],
  'reply.body is a broken iterable': [onReply((reply) => (reply.body = { [Symbol.asyncIterator]: 1 })), FAILED],
  'reply.body is an object': [onReply((reply) => (reply.body = {})), FAILED],
  'reply.body is an ArrayBuffer': [onReply((reply) => (reply.body = new ArrayBuffer(1))), ANY],
  'reply.body is null': [onReply((reply) => (reply.body = null)), '200 '],
  'a bad reply.status': [onReply((reply) => (reply.status = Symbol())), FAILED],
  'reply.status 101': [onReply((reply) => (reply.status = 101)), FAILED],
  'a bad header on the reply': [onReply((reply) => reply.headers.set('a', '\x01')), FAILED],
  'a frozen reply': [onReply(Object.freeze), ECHO],
};

const READERS = { bytes: (ctx) => ctx.bytes(), stream: (ctx) => buffer(ctx.stream()) };

/** Each sends the body in two pieces, cut inside a character, and gives the status and the text. */
const CLIENTS = {
  async socket(app, bytes, headers) {
    const { port } = await app.listen(0);
    const req = http.request({ host: '127.0.0.1', port, method: 'POST', agent: false, headers }).on('error', ignore);
    req.write(bytes.subarray(0, 2), () => setTimeout(() => req.end(bytes.subarray(2)), 10));
    const [res] = await once(req, 'response');
    return `${res.statusCode} ${await buffer(res)}`;
  },
  async 'app.fetch'(app, bytes, headers) {
    async function start(controller) {
      controller.enqueue(bytes.subarray(0, 2));
      await sleep(10);
      controller.enqueue(bytes.subarray(2));
      controller.close();
    }
    const init = { method: 'POST', headers, body: new ReadableStream({ start }), duplex: 'half' };
    const response = await app.fetch(new Request('http://localhost/', init));
    return `${response.status} ${await response.text()}`;
  },
};

const BODIES = { text: Buffer.from(TEXT), binary: Buffer.from([1, 2, 255, 254]), gzip: gzipSync(TEXT) };

async function runCell({ row: [middleware, expected, body = 'text'], read, ask }) {
  const journal = new Journal();
  const streams = [];
  const app = await createApp({ logger: { error: ignore, warn: ignore, info: ignore } });
  app.before((ctx, next) => ((ctx.state.streams = streams), next()));
  app.use(middleware).onResponse(() => journal.note('onResponse'));
  app.router.post('/', async (ctx) => String(await read(ctx)));

  let got;
  const headers = { 'content-length': `${BODIES[body].length}`, ...(body === 'gzip' && { 'content-encoding': body }) };
  ask(app, BODIES[body], headers)
    .catch(() => 'cut off')
    .then((result) => ((got = result), journal.note('client finished')));
  await journal.until('client finished', 'onResponse');
  app.close().then(() => journal.note('app closed'));
  await journal.until('app closed');

  if (expected instanceof RegExp ? !expected.test(got) : got !== expected) throw new Error(`the client got ${got}`);
  if (journal.count('onResponse') !== 1) throw new Error('onResponse ran twice');
  if (streams.some((stream) => !stream.destroyed)) throw new Error('a stream stays open');
}

const [filter = ''] = process.argv.slice(2);
const cells = Object.entries(ROWS)
  .flatMap(([name, row]) => Object.entries(CLIENTS).map(([client, ask]) => ({ name: `${client} / ${name}`, row, ask })))
  .flatMap((cell) =>
    Object.entries(READERS).map(([reader, read]) => ({ ...cell, name: `${cell.name} / ${reader}`, read })),
  )
  .filter(({ name }) => name.includes(filter));

const problems = [];
for (const event of ['uncaughtException', 'unhandledRejection']) {
  process.on(event, (error) => problems.push(`${event}: ${error?.stack ?? error}`));
}
const queue = cells.values();
async function work() {
  for (const cell of queue) await runCell(cell).catch((error) => problems.push(`${cell.name}: ${error.message}`));
}
await Promise.all(Array.from({ length: 24 }, work));
const lines = [...problems, `${cells.length} cells, ${problems.length} problems`];
process.stdout.write(`${lines.join('\n')}\n`, () => process.exit(problems.length > 0 ? 1 : 0));
