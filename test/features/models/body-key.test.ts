import { Body, Post } from 'routemark';
import { openApi } from 'routemark/openapi';
import { inbox } from '../../support/inbox';
import { serve } from '../../support/serve';

describe('@Body({ key })', () => {
  test.each<[unknown, unknown, unknown]>([
    [Number, 4, 4],
    [Number, '4', 4],
    [String, '', ''],
    [Boolean, false, false],
    [Date, '2024-02-29', new Date('2024-02-29')],
    [[Number], [1, '2'], [1, 2]],
  ])('converts to %p from %j', async (type, sent, value) => {
    const { json } = await inbox(type, { key: 'a' });
    expect(await json({ a: sent })).toMatchObject({ status: 204, value });
  });

  test.each<[unknown, unknown, string]>([
    [Number, { over: 0 }, 'a'],
    [Number, [4], 'a'],
    [Number, 'four', 'a'],
    [String, { $ne: '' }, 'a'],
    [[Number], 1, 'a'],
    [[Number], [1, [2]], 'a.1'],
  ])('refuses for %p the value %j', async (type, sent, path) => {
    const { json } = await inbox(type, { key: 'a' });
    expect(await json({ a: sent })).toMatchObject({ status: 422, paths: [path] });
  });

  test('reads a form', async () => {
    expect((await (await inbox(Boolean, { key: 'a' })).form('a=0&a=on')).value).toBe(true);
    expect((await (await inbox([Number], { key: 'a' })).form('a[]=1&a[]=2')).value).toEqual([1, 2]);
    expect((await (await inbox(Number, { key: 'a', default: 7 })).form('a=')).value).toBe(7);
    expect((await (await inbox(String, { key: 'a' })).form('a[b]=1')).status).toBe(422);
  });

  test('takes the declared type or that of a default, also under Object, and OpenAPI says so', async () => {
    class Shelf {
      @Post('/') add(
        @Body({ key: 'id' }) id: number,
        @Body(Object, { key: 'note' }) note: string,
        @Body({ key: 'count' }) count = 1,
      ) {
        return { id, note, count };
      }
    }
    const { app, ask, logs } = await serve({ controllers: Shelf });
    const post = (json: object) => ask('/', { method: 'POST', json });
    expect((await post({ id: '4', note: null })).json).toEqual({ id: 4, note: null, count: 1 });
    expect((await post({ id: 4, note: {} })).status).toBe(422);
    expect((await post({ note: '' })).status).toBe(400);
    expect(logs.warn).toEqual([]);
    const document: any = openApi(app, { title: 't', version: '1' });
    expect(document.paths['/'].post.requestBody.content['application/json'].schema).toEqual({
      type: 'object',
      properties: { id: { type: 'number' }, note: { type: 'string' }, count: { type: 'number' } },
      required: ['id', 'note'],
    });
  });
});
