import { once } from 'node:events';
import { connect } from 'node:net';
import { Writable, type Readable } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import type { App, Context } from 'routemark';
import { until } from '../../support/client';
import { recordedApp, serve } from '../../support/serve';
import { open, TRANSPORTS } from '../../support/transports';

async function listParts(ctx: Context) {
  const parts = [];
  for await (const { name, value, filename, type, stream } of ctx.parts()) {
    parts.push(stream ? [name, filename, type, name === 'skipped' ? null : await text(stream)] : [name, value]);
  }
  return parts;
}
const routes = ({ router }: App) =>
  router
    .post('/stream', async (ctx) => (await buffer(ctx.stream())).length)
    .post('/after-bytes', async (ctx) => [(await ctx.bytes()).length, await text(ctx.stream())])
    .post('/both', (ctx) => (ctx.stream(), ctx.body()))
    .post('/parts', listParts);
const MULTIPART = { 'content-type': 'multipart/form-data; boundary=B' };
const part = (head: string, content: string) => `--B\r\nContent-Disposition: form-data; ${head}\r\n\r\n${content}\r\n`;

describe.each(TRANSPORTS)('over $name', (transport) => {
  const opened = open(transport, { bodyLimit: 1000 }, routes);
  const gzip = { 'content-encoding': 'gzip' };

  test.each([
    ['plain', { body: 'a'.repeat(1000) }, 1000],
    ['inflated', { headers: gzip, body: gzipSync('a'.repeat(900)) }, 900],
    ['empty', { method: 'POST', headers: gzip }, 0],
    ['too large', { headers: { 'transfer-encoding': 'chunked' }, body: 'a'.repeat(1001) }, { code: 413 }],
    ['too large when inflated', { headers: gzip, body: gzipSync('a'.repeat(1001)) }, { code: 413 }],
    ['not gzip', { headers: gzip, body: 'abc' }, { code: 400 }],
  ])('ctx.stream of a body that is %s', async (_, init, expected) => {
    expect({ answer: await (await opened).json('/stream', init as any) }).toMatchObject({ answer: expected });
  });

  test('it works after ctx.bytes, and the other way round is an error', async () => {
    const { json, logs } = await opened;
    expect(await json('/after-bytes', { body: 'abc' })).toEqual([3, 'abc']);
    expect([(await json('/both', { body: 'abc' })).code, logs.error[0]!.message]).toEqual([
      500,
      expect.stringContaining('taken as a stream'),
    ]);
  });

  test('ctx.parts gives fields and files, and skips a file that is not read and an empty input', async () => {
    const { json } = await opened;
    const parts = [
      part('name="a"', 'é'),
      part('name="skipped"; filename="s"', 'x'),
      part('name="none"; filename=""', ''),
      part('name="f"; filename="../f.csv"\r\nContent-Type: text/csv', '1,2'),
    ];
    const body = `${parts.join('')}--B--`;
    expect(await json('/parts', { headers: MULTIPART, body })).toEqual([
      ['a', 'é'],
      ['skipped', 's', 'text/plain', null],
      ['f', 'f.csv', 'text/csv', '1,2'],
    ]);
    expect((await json('/parts', { headers: MULTIPART, body: body.slice(0, -8) })).code).toBe(400);
    expect((await json('/parts', { json: {} })).code).toBe(415);
  });
});

test('parts are the same however the body is cut into chunks', async () => {
  const { app } = await recordedApp({}, routes);
  const content = fc
    .array(fc.constantFrom('\r\n', '\r', '--', '\r\n--', '\r\n--A', 'a', 'é'))
    .map((pieces) => pieces.join(''));
  const property = fc.asyncProperty(
    fc.array(content, { maxLength: 3 }),
    fc.integer({ min: 1, max: 9 }),
    async (contents, size) => {
      const bytes = Buffer.from(`${contents.map((each) => part('name="f"; filename="f"', each)).join('')}--B--\r\n`);
      const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) =>
        bytes.subarray(at * size, (at + 1) * size),
      );
      const request = new Request('http://localhost/parts', {
        method: 'POST',
        headers: MULTIPART,
        body: (ReadableStream as any).from(chunks),
        duplex: 'half',
      });
      expect(await (await app.fetch(request)).json()).toEqual(contents.map((each) => ['f', 'f', 'text/plain', each]));
    },
  );
  await fc.assert(property, { seed: 4, numRuns: 150 });
});

test('a file is read before the body has ended, and a client that leaves fails it', async () => {
  const events: unknown[] = [];
  const { server, logs } = await serve({}, ({ router }) =>
    router.post('/', async (ctx) => {
      try {
        for await (const { stream } of ctx.parts()) for await (const chunk of stream!) events.push(String(chunk));
      } catch (error: any) {
        events.push(error.status);
      }
    }),
  );
  const socket = connect(server.port, '127.0.0.1');
  await once(socket, 'connect');
  socket.write(
    `POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 999\r\nContent-Type: ${MULTIPART['content-type']}\r\n\r\n${part('name="f"; filename="f"', 'begun')}`,
  );
  await until(() => events.length === 1);
  socket.destroy();
  await until(() => events.length === 2);
  expect([events, logs.error]).toEqual([['begun', 400], []]);
});

test('a text field is limited, however large a file may be', async () => {
  const { json } = await serve({ bodyLimit: 2 ** 24 }, routes);
  expect(
    await json('/parts', { headers: MULTIPART, body: `${part('name="a"', 'a'.repeat(2 ** 20 + 1))}--B--` }),
  ).toMatchObject({ code: 413 });
});

test.each<[string, (stream: Readable) => Promise<unknown>]>([
  ['after a look at its first bytes', (stream) => once(stream, 'readable').then(() => stream.read(4))],
  [
    'when its destination has failed',
    (stream) =>
      once(stream.pipe(new Writable({ write: (_chunk, _encoding, done) => done(new Error('Full')) })), 'error'),
  ],
])(
  'ctx.parts skips the rest of a file that is left %s',
  async (_, begin) => {
    const { json } = await serve({}, ({ router }) =>
      router.post('/', async (ctx) => {
        const names = [];
        for await (const { name, stream } of ctx.parts()) {
          if (stream) await begin(stream);
          names.push(name);
        }
        return names;
      }),
    );
    const body = `${part('name="f"; filename="f"', 'x'.repeat(500_000))}${part('name="a"', '1')}--B--`;
    expect(await json('/', { headers: MULTIPART, body })).toEqual(['f', 'a']);
  },
  5000,
);

test('a file that is read after it was skipped says so, and a listener for its errors hears nothing', async () => {
  const heard: unknown[] = [];
  const { json } = await serve({}, ({ router }) =>
    router.post('/', async (ctx) => {
      const streams = [];
      for await (const { name, stream } of ctx.parts()) {
        if (name === 'watched') stream!.on('error', (error) => heard.push(error));
        streams.push(stream!);
      }
      return text(streams[0]!).catch((error) => [error.code, error.message]);
    }),
  );
  const body = `${part('name="f"; filename="f"', 'x')}${part('name="watched"; filename="g"', 'y')}--B--`;
  expect([await json('/', { headers: MULTIPART, body }), heard]).toEqual([
    ['ERR_BODY_CONSUMED', expect.stringContaining('inside the loop')],
    [],
  ]);
});

test('what a listener for the data of a file throws fails that file, and the next part is whole', async () => {
  const { json } = await serve({}, ({ router }) =>
    router.post('/', async (ctx) => {
      const seen = [];
      for await (const { value, stream } of ctx.parts()) {
        stream?.on('data', (chunk) => JSON.parse(chunk));
        seen.push(stream ? (await once(stream, 'error'))[0].name : value);
      }
      return seen;
    }),
  );
  const body = `${part('name="f"; filename="f"', 'not json')}${part('name="a"', '1')}--B--`;
  expect(await json('/', { headers: MULTIPART, body })).toEqual(['SyntaxError', '1']);
});

describe('a file that is destroyed while a read of it is pending', () => {
  async function begin() {
    const seen: unknown[] = [];
    const { server, logs } = await serve({}, ({ router }) =>
      router.post('/', async (ctx) => {
        try {
          for await (const { value, stream } of ctx.parts()) {
            if (stream) await once(stream, 'data').then(() => new Promise(setImmediate));
            stream?.destroy();
            seen.push(value ?? 'destroyed');
          }
        } catch (error: any) {
          seen.push(error.status);
        }
      }),
    );
    const socket = connect(server.port, '127.0.0.1');
    const head = `POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 999\r\nContent-Type: ${MULTIPART['content-type']}\r\n\r\n`;
    socket.write(head + part('name="f"; filename="f"', 'begun'));
    await until(() => seen.length === 1);
    return { socket, seen, logs };
  }

  test('takes nothing from the next part', async () => {
    const { socket, seen } = await begin();
    socket.write(`${part('name="a"', '1')}--B--`);
    await until(() => seen.length === 2);
    expect(seen).toEqual(['destroyed', '1']);
    socket.destroy();
  });

  test('lets the loop reject when the client leaves', async () => {
    const { socket, seen, logs } = await begin();
    socket.destroy();
    await until(() => seen.length === 2);
    expect([seen, logs.error]).toEqual([['destroyed', 400], []]);
  });
});

describe('a pipe from ctx.parts that is not awaited', () => {
  const body = `${part('name="f"; filename="f"', 'x'.repeat(500_000))}${part('name="a"', '1')}--B--`;
  async function pipeFiles(ctx: Context, destination: Writable) {
    const names = [];
    for await (const { name, stream } of ctx.parts()) {
      stream?.pipe(destination.on('error', () => {}));
      names.push(name);
    }
    return names;
  }

  test('is skipped when its destination fails later', async () => {
    const full = new Writable({ write: (_chunk, _encoding, done) => void setTimeout(done, 20, new Error('Full')) });
    const { json } = await serve({}, ({ router }) => router.post('/', (ctx) => pipeFiles(ctx, full)));
    expect(await json('/', { headers: MULTIPART, body })).toEqual(['f', 'a']);
  });

  test('rejects the loop when the client leaves while its destination is stuck', async () => {
    const leaving = new AbortController();
    const stuck = new Writable({ write: () => void setImmediate(() => leaving.abort()) });
    const { app } = await recordedApp({}, ({ router }) => router.post('/', (ctx) => pipeFiles(ctx, stuck)));
    const init = { method: 'POST', headers: MULTIPART, body, signal: leaving.signal };
    expect((await app.fetch(new Request('http://localhost/', init))).status).toBe(400);
  });
});
