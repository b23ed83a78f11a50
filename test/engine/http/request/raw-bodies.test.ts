import { gzipSync } from 'node:zlib';
import { serve } from '../../../support/serve';

const served = serve({}, ({ router }) => {
  router.post('/text', async (ctx) => String(await ctx.bytes()));
  router.post('/request', async ({ request }) => [await request.text(), request.headers.get('content-encoding')]);
  router.post('/form', (ctx) => ctx.body());
});

test('a body whose encoding is identity is read as it is', async () => {
  const { ask } = await served;
  expect((await ask('/text', { body: 'plain', headers: { 'content-encoding': 'identity' } })).text).toBe('plain');
});

test('ctx.request has the inflated body, and no longer calls it compressed', async () => {
  const { json } = await served;
  const init = { body: gzipSync('packed'), headers: { 'content-encoding': 'gzip' } };
  expect(await json('/request', init)).toEqual(['packed', null]);
});

test('a form with too many fields is refused, and the limit is named', async () => {
  const { ask } = await served;
  const headers = { 'content-type': 'application/x-www-form-urlencoded' };
  const { status, json } = await ask('/form', { body: 'a=1&'.repeat(5000), headers });
  expect([status, json.message]).toEqual([400, expect.stringMatching(/more than \d+ fields/)]);
});
