import { Exclude, Expose } from 'class-transformer';
import { file, Get, html, HttpError, json, Post, redirect, Reply, respond, Returns, type Context } from 'routemark';
import { z } from 'zod';
import { faultOf, thrownBy } from '../../support/serve';
import { open, TRANSPORTS } from '../../support/transports';

class View {
  @Expose() id!: number;
}
const row = { id: 1, name: 'Ada', secret: 's' };
const POST = { method: 'POST' };

describe.each(TRANSPORTS)('$name', (transport) => {
  test.each([[[View]], [z.array(z.object({ id: z.number() }))]] as any[])(
    'text of another media type passes a declared reply as it is',
    async (returns) => {
      const { ask } = await open(transport, {}, ({ router }) =>
        router.get('/', () => respond('id\n1', { headers: { 'content-type': 'text/csv' } }), { returns }),
      );
      expect(await ask('/')).toMatchObject({ status: 200, text: 'id\n1', headers: { 'content-type': 'text/csv' } });
    },
  );

  test('the @Returns of the status filters, else the first 2xx one, also in a subclass', async () => {
    class Base {
      @Get('/{status}')
      @Returns(View)
      @Returns(z.object({ name: z.string() }), { status: 202 })
      @Returns({ name: String, id: Number }, { status: 409 })
      show(ctx: Context) {
        return respond(Promise.resolve(row), { status: Number(ctx.params.status), headers: { location: '/a' } });
      }
    }
    class Sub extends Base {}
    const { ask } = await open(transport, { controllers: [Sub] });
    const bodies = { 200: { id: 1 }, 201: { id: 1 }, 202: { name: 'Ada' }, 409: { id: 1, name: 'Ada' }, 404: row };
    for (const [status, body] of Object.entries(bodies)) {
      const answer = await ask(`/${status}`);
      expect([answer.status, answer.headers.location, answer.json]).toEqual([Number(status), '/a', body]);
    }
  });

  test("a route's status is that of every plain value", async () => {
    class Made {
      @Post('/filtered', { status: 201 }) @Returns(View) filtered() {
        return row;
      }
      @Post('/other', { status: 202 }) @Returns(View, { status: 200 }) other() {
        return respond(row, { headers: { 'x-a': 1 } });
      }
      @Post('/errors', { status: 201 }) @Returns(View, { status: 404 }) errors() {
        return row;
      }
    }
    const { app, ask } = await open(transport, { controllers: [Made] });
    app.router.post('/text', () => 'made', { status: 201 });
    app.router.post('/nothing', () => {}, { status: 202 });
    app.router.post('/reply', () => redirect('/'), { status: 201 });
    app.router.post('/chosen', () => respond(undefined, { status: 200 }), { status: 201 });
    expect(await ask('/filtered', POST)).toMatchObject({ status: 201, text: '{"id":1}' });
    expect(await ask('/other', POST)).toMatchObject({ status: 202, text: '{"id":1}', headers: { 'x-a': '1' } });
    expect(await ask('/errors', POST)).toMatchObject({ status: 201, json: row });
    for (const [path, status] of Object.entries({ text: 201, nothing: 202, reply: 302, chosen: 200 })) {
      expect((await ask(`/${path}`, POST)).status).toBe(status);
    }
  });

  test('exclusions, render, streams, replies, middleware and onError', async () => {
    class User {
      id = 1;
      @Exclude() secret = 's';
    }
    const shared = new Reply(200, 'shared');
    const { app, ask } = await open(transport, {
      render: (value) =>
        'page' in value ? html`<p>page</p>` : 'form' in value ? respond(html`<p>form</p>`, { status: 422 }) : undefined,
      onError: () => respond({ failed: true }, { headers: { 'content-type': 'application/problem+json' } }),
    });
    const head = { status: 201, headers: { 'set-cookie': ['a=1', 'b=2'], 'x-none': undefined } };
    app.router.get('/user', () => respond(new User(), head));
    app.router.get('/page', () => respond({ page: 1 }, head));
    app.router.get('/form', () => ({ form: 1 }));
    app.router.get('/rows', () => respond(['a', 'b'].values(), { headers: { 'content-type': 'text/csv' } }));
    app.router.get('/shared', () => respond(shared, head));
    app.router.get('/guarded', () => 'no', { middleware: () => respond(new User(), { status: 401 }) });
    app.router.get('/fails', () => respond('x', head), {
      middleware: (_, next) => next().then(() => Promise.reject(new HttpError(409))),
    });
    const user = await ask('/user');
    expect(user).toMatchObject({ status: 201, text: '{"id":1}', headers: { 'set-cookie': ['a=1', 'b=2'] } });
    expect(user.headers).not.toHaveProperty('x-none');
    expect(await ask('/page')).toMatchObject({ status: 201, text: '<p>page</p>' });
    expect(await ask('/form')).toMatchObject({ status: 422, text: '<p>form</p>' });
    expect(await ask('/rows')).toMatchObject({ text: 'ab', headers: { 'content-type': 'text/csv' } });
    expect(await ask('/shared')).toMatchObject({ status: 201, text: 'shared' });
    expect([shared.status, shared.headers.has('set-cookie')]).toEqual([200, false]);
    expect(await ask('/guarded')).toMatchObject({ status: 401, text: '{"id":1}' });
    const failed = await ask('/fails');
    expect(failed).toMatchObject({ status: 409, headers: { 'content-type': 'application/problem+json' } });
    expect(failed.headers).not.toHaveProperty('set-cookie');
  });

  test("a file's conditions follow the given status and headers", async () => {
    const { app, ask } = await open(transport, {});
    app.router.get('/{status}', (ctx) =>
      respond(file(__filename), { status: Number(ctx.params.status), headers: { etag: '"7"' } }),
    );
    const cached = { headers: { 'if-none-match': '"7"' } };
    expect((await ask('/200', cached)).status).toBe(304);
    expect((await ask('/200', { headers: { range: 'bytes=0-5' } })).status).toBe(206);
    expect((await ask('/404', cached)).status).toBe(404);
  });
});

const [, FETCH] = TRANSPORTS;

test('a further media type filters nothing, and lets a string out as it is', async () => {
  class Report {
    @Get('/') @Returns(String, { type: 'text/csv' }) @Returns(View) show(ctx: Context) {
      return ctx.query.has('csv') ? respond('id\n1', { headers: { 'content-type': 'text/csv' } }) : row;
    }
  }
  const { ask } = await open(FETCH!, { controllers: [Report] });
  expect((await ask('/')).text).toBe('{"id":1}');
  expect(await ask('/?csv')).toMatchObject({ text: 'id\n1', headers: { 'content-type': 'text/csv' } });
});

test('json() of a success under @Returns warns once', async () => {
  const warn = jest.fn();
  const { app, ask } = await open(FETCH!, { logger: { warn, error: jest.fn() } });
  app.router.get('/{status}', (ctx) => json(row, Number(ctx.params.status)), { returns: View });
  await ask('/404');
  expect(warn).not.toHaveBeenCalled();
  expect([(await ask('/201')).json, (await ask('/200')).json]).toEqual([row, row]);
  expect(warn.mock.calls).toEqual([[expect.stringContaining('respond(value')]]);
});

test('misuse names the fix, and sends nothing', async () => {
  expect(thrownBy(() => respond(row, 201 as never)).message).toContain('{ status: 201 }');
  expect(thrownBy(() => respond(row, { status: 99 })).message).toContain('200 to 599');
  expect(thrownBy(() => respond(row, { header: {} } as never)).message).toContain('headers');
  expect(thrownBy(() => json({ inner: respond(row) })).message).toContain('not inside data');
  class Wrong {
    @Get('/') @Returns(String, { type: 'csv' }) show() {}
  }
  expect((await faultOf({ controllers: [Wrong] })).message).toContain('text/csv');
});
