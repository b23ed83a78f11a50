import { runInThisContext } from 'node:vm';
import { Expose } from 'class-transformer';
import * as React from 'react';
import * as ReactServer from 'react-dom/server';
import { Get, HttpError, json, raw, redirect, Reply, Returns, type AppOptions } from 'routemark';
import { z } from 'zod';
import { faultOf, serve } from '../../../support/serve';

// Preact is ESM only, which Node's own require can load and jest's cannot.
const load = runInThisContext('process').getBuiltinModule('module').createRequire(__filename);
const { h, isValidElement } = load('preact');
const { renderToString, renderToStringAsync } = load('preact-render-to-string');

const HTML = { 'content-type': 'text/html; charset=utf-8' };
const user = { name: '<Ada>', passwordHash: 'secret' };
const PAGE = '<h1>&lt;Ada';
const Name = (props: { user: typeof user }) => props.user.name;
const page = () => h('h1', null, h(Name, { user }));
const render: AppOptions['render'] = (value) => (isValidElement(value) ? raw(renderToString(value)) : undefined);
const fail = (error: unknown) => (): never => {
  throw error;
};

class Kind {
  @Expose() type!: string;
}

describe.each<[string, () => object, AppOptions['render']]>([
  ['Preact', page, render],
  ['Preact, async', page, async (value) => (isValidElement(value) ? raw(await renderToStringAsync(value)) : undefined)],
  [
    'React',
    () => React.createElement('h1', null, React.createElement(Name, { user })),
    (value) => (React.isValidElement(value) ? raw(ReactServer.renderToStaticMarkup(value)) : undefined),
  ],
])('%s', (_name, view, render) => {
  test('a controller, a function, middleware and onError return views, and data stays JSON', async () => {
    class Pages {
      @Get('/controller') async show() {
        return view();
      }
    }
    const { app, ask, logs } = await serve({ controllers: [Pages], render, onError: view }, ({ router }) => {
      router.get('/function', view);
      router.get('/middleware', () => 'unreached', { middleware: view });
      router.get('/error', fail(new HttpError(403)));
      router.get('/data', () => [{ id: 1 }]);
    });
    const shown = { headers: HTML, text: expect.stringContaining(PAGE) };
    for (const path of ['/controller', '/function', '/middleware']) {
      expect(await ask(path)).toMatchObject({ status: 200, ...shown });
    }
    expect(await ask('/error')).toMatchObject({ status: 403, ...shown });
    expect((await ask('/data')).json).toEqual([{ id: 1 }]);
    const text = await (await app.fetch(new Request('http://localhost/function'))).text();
    expect(text).toContain(PAGE);
    const headers = { ...HTML, 'content-length': `${text.length}` };
    expect(await ask('/function', { method: 'HEAD' })).toMatchObject({ status: 200, headers, text: '' });
    expect(logs.error).toEqual([]);
  });

  test.each<[string, () => unknown, object?]>([
    ['in an object', () => ({ rows: [{ cell: view() }] })],
    ['in a list', () => [view()]],
    ['in a Map', () => new Map([['a', view()]])],
    ['from a toJSON', () => ({ toJSON: view })],
    ['in json()', () => json(view(), 422)],
    ['in a Reply', () => new Reply(422, view() as never)],
    ['under a class', view, Kind],
    ['under Object', view, Object],
    ['under String', view, String],
    ['under a schema', view, z.object({})],
    ['inside a schema', () => ({ cell: view() }), z.object({ cell: z.any() })],
  ])('an element %s is a logged 500 that names render', async (...[_where, handler, returns]) => {
    const { ask, logs } = await serve({ render }, ({ router }) => router.get('/', handler, { returns } as never));
    expect(await ask('/')).toMatchObject({ status: 500, text: expect.not.stringContaining('secret') });
    expect(logs.error).toMatchObject([{ code: 'ERR_REPLY', message: expect.stringContaining('"render"') }]);
  });

  test('so is one in an app without render, also where a generated function writes the class', async () => {
    const { ask, logs } = await serve({}, ({ router }) => {
      router.get('/', view);
      router.get('/many', () => [...Array(5000).fill({ type: 'a' }), view()], { returns: [Kind] });
    });
    expect([(await ask('/')).status, (await ask('/many')).status]).toEqual([500, 500]);
    expect(logs.error).toMatchObject(Array(2).fill({ message: expect.stringContaining('"render"') }));
  });
});

test("a client's data cannot pass for an element", async () => {
  const { ask } = await serve({}, ({ router }) =>
    router.post('/', async (ctx) => Object.assign(Object.create(null), await ctx.body(), { gone: undefined })),
  );
  for (const mark of [{}, { constructor: null }, { $$typeof: 'react.element' }]) {
    const data = { type: 'a', props: {}, __v: 1, ...mark };
    expect((await ask('/', { json: data })).text).toBe(JSON.stringify(data));
  }
});

test('render gets only objects that would be JSON, once, with the Context', async () => {
  const values = [{ a: 1 }, [1], 'text', 7, null, undefined, raw('x'), json({}), Buffer.from('x')];
  const seen: unknown[] = [];
  class Declared {
    @Get('/declared') @Returns(Kind) show() {
      return { type: 'a' };
    }
  }
  const wrap: AppOptions['render'] = (data, ctx) => (seen.push(data), { data, path: ctx.path });
  const { ask } = await serve({ render: wrap, controllers: [Declared] }, (app) => {
    app.use((_ctx, next) => next());
    app.router.get('/{index::int}', (ctx) => values[Number(ctx.params.index)]);
  });
  expect((await ask('/0')).json).toEqual({ data: { a: 1 }, path: '/0' });
  for (const path of ['declared', 'no/route', ...[...values.keys()].slice(1)]) await ask(`/${path}`);
  expect(seen).toEqual([{ a: 1 }, [1]]);
});

test("a reply of render's keeps its status, but does not make a success of an error", async () => {
  const { ask } = await serve(
    {
      render: ({ status }: any) => (status === 303 ? redirect('/', 303) : new Reply(status, raw('view'))),
      onError: (_error, ctx) => ({ status: Number(ctx.params.status) }),
    },
    ({ router }) => {
      router.get('/form', () => ({ status: 422 }));
      router.get('/error/{status}', fail(new HttpError(401)));
    },
  );
  expect(await ask('/form')).toMatchObject({ status: 422, headers: HTML, text: 'view' });
  expect([(await ask('/error/200')).status, (await ask('/error/303')).status]).toEqual([401, 303]);
});

test("React's stream is sent", async () => {
  const { ask } = await serve(
    { render: async (value) => new Reply(200, await ReactServer.renderToReadableStream(value as never), HTML) },
    ({ router }) => router.get('/', () => React.createElement('p', null, 'streamed')),
  );
  expect(await ask('/')).toMatchObject({ status: 200, headers: HTML, text: '<p>streamed</p>' });
});

test('what render throws goes to onError, and a broken error page hides neither error', async () => {
  const [inPage, inErrorPage] = [new Error('page'), new Error('error page')];
  const { ask, logs } = await serve(
    { render, onError: (_error, ctx) => (ctx.query.has('broken') ? h(fail(inErrorPage), null) : page()) },
    ({ router }) => router.get('/', () => h(fail(inPage), null)),
  );
  expect(await ask('/')).toMatchObject({ status: 500, headers: HTML });
  expect(await ask('/?broken')).toMatchObject({ status: 500, json: { code: 500 } });
  expect(logs.error).toEqual([inPage, inPage, inErrorPage]);
});

test('the timeout covers render, and its own page is rendered', async () => {
  const { ask } = await serve(
    { timeout: 20, render: (value, ctx) => render(value, ctx) ?? new Promise(() => {}), onError: page },
    ({ router }) => router.get('/', () => ({})),
  );
  expect(await ask('/')).toMatchObject({ status: 503, headers: HTML });
});

test.each([false, null])('a render that returns %s is a logged 500', async (result) => {
  const { ask, logs } = await serve({ render: () => result }, ({ router }) => router.get('/', () => ({})));
  expect((await ask('/')).status).toBe(500);
  expect(logs.error[0]!.message).toContain(`"render" returned ${result}`);
});

test('render must be a function', async () => {
  expect((await faultOf({ render: 'preact' as never })).message).toMatch(/"render".*function/s);
});

test('an element of Hono that nothing renders is a 500 too', async () => {
  const element = require('hono/jsx').jsx('p', { secret: 'hash' });
  const { ask, logs } = await serve({}, ({ router }) => router.get('/', () => element));
  expect([(await ask('/')).status, logs.error[0]!.message]).toEqual([500, expect.stringContaining('"render"')]);
});
