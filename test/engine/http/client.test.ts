import type { AppOptions, Context } from 'routemark';
import { sendRaw } from '../../support/client';
import { faultOf, serve } from '../../support/serve';

const who = (ctx: Context) => [ctx.ip, ctx.origin, ctx.request.url, ctx.params.tenant];
const start = (trustProxy: AppOptions['trustProxy']) =>
  serve({ trustProxy }, ({ router }) => router.get('/', who, { host: '{tenant}.test' }));
const headers = {
  host: 'inner.test',
  'x-forwarded-for': '192.0.2.66, 192.0.2.1, 10.0.0.1',
  'x-forwarded-proto': 'http, https, http',
  'x-forwarded-host': 'forged.test, shop.test, edge.test',
};

test.each([
  [undefined, '127.0.0.1', 'http://inner.test', 'inner'],
  ['10.0.0.0/8', '127.0.0.1', 'http://inner.test', 'inner'],
  [1, '10.0.0.1', 'http://edge.test', 'edge'],
  ['loopback', '10.0.0.1', 'http://edge.test', 'edge'],
  [2, '192.0.2.1', 'https://shop.test', 'shop'],
  [['loopback', '10.0.0.0/8'], '192.0.2.1', 'https://shop.test', 'shop'],
])('with trustProxy %j, the client is %s at %s', async (trustProxy, ip, origin, tenant) => {
  const { app, json } = await start(trustProxy);
  const fetched = await app.fetch(new Request('http://inner.test/', { headers }), { clientIp: '127.0.0.1' });
  for (const answer of [await json('/', { headers }), await fetched.json()])
    expect(answer).toEqual([ip, origin, `${origin}/`, tenant]);
});

test('under fetch there is no address unless one is given', async () => {
  const { app } = await start('loopback');
  expect(await (await app.fetch(new Request('https://a.test/', { headers }))).json()).toEqual([
    null,
    'https://a.test',
    'https://a.test/',
    'a',
  ]);
});

test.each(['x:99999', '[:::]', '1.2.3.4.5', 'a/b'])(
  'the host %s is a 400, sent directly or forwarded',
  async (host) => {
    const { server, ask } = await start(1);
    expect(await sendRaw(server.port, `GET / HTTP/1.1\r\nHost: ${host}\r\nConnection: close\r\n\r\n`)).toMatch(
      /^HTTP\/1.1 400/,
    );
    expect((await ask('/', { headers: { 'x-forwarded-host': host } })).status).toBe(400);
  },
);

test('trusting everyone, or what is no address, is an error at start', async () => {
  expect((await faultOf({ trustProxy: true as any })).message).toContain('forge');
  expect((await faultOf({ trustProxy: 'nginx' })).message).toMatch(/trustProxy.*nginx/);
});

test.each([
  ['192.0.2.1:4711', '192.0.2.1'],
  ['[2001:db8::9]:4711', '2001:db8::9'],
  ['[2001:db8::9]', '2001:db8::9'],
  ['2001:db8::9:4711', '2001:db8::9:4711'],
  ['::ffff:192.0.2.1:4711', '::ffff:192.0.2.1'],
  ['192.0.2.66, 192.0.2.1:1, 10.0.0.1:2', '192.0.2.1'],
])('X-Forwarded-For: %s is the client %s', async (sent, ip) => {
  const { json } = await start(['loopback', '10.0.0.0/8']);
  expect((await json('/', { headers: { host: 'a.test', 'x-forwarded-for': sent } }))[0]).toBe(ip);
});
