import * as cv from 'class-validator';
import { Get, QueryParam, RouteParam } from 'routemark';
import { serve } from '../../support/serve';

describe('a rule beside load', () => {
  test('checks the key before anything is loaded, in a subclass too', async () => {
    const loaded: unknown[] = [];
    const load = (id: string) => (loaded.push(id), { id });
    class Base {
      @RouteParam('id', { load }) @cv.IsInt() @cv.Min(2) @cv.IsObject() order!: object;
      @QueryParam('by', { load, optional: true }) @cv.IsOptional() @cv.Length(2, 3) buyer?: object;
    }
    class Orders extends Base {
      @Get('/{id}') show() {
        return [this.order, this.buyer];
      }
    }
    const { ask, json, logs } = await serve({ controllers: Orders });
    expect(await json('/1')).toMatchObject({ issues: [{ path: 'id', message: 'order must not be less than 2' }] });
    expect((await ask('/x')).status).toBe(400);
    expect(loaded).toEqual([]);
    expect(await json('/2?by=ab')).toEqual([{ id: '2' }, { id: 'ab' }]);
    expect(await json('/2')).toEqual([{ id: '2' }, null]);
    expect((await ask('/2?by=a')).status).toBe(400);
    expect(logs.warn).toEqual([]);
  });

  test("still guards the row if it is the user's own, and the start says so", async () => {
    const IsOpen = cv.ValidateBy({ name: 'isOpen', validator: { validate: (row: any) => row.isOpen } });
    class Orders {
      @RouteParam('id', { load: (id: string) => ({ isOpen: id === 'a' }) }) @IsOpen order!: object;
      @Get('/{id}') show() {}
    }
    const { ask, logs } = await serve({ controllers: Orders });
    expect([(await ask('/a')).status, (await ask('/b')).status]).toEqual([204, 400]);
    expect(logs.warn).toEqual([expect.stringContaining('checks the loaded row, and not its key')]);
  });
});
