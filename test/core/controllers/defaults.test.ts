import { createApp, Get, QueryParam } from 'routemark';
import { openApi } from 'routemark/openapi';
import { container, injectable } from 'tsyringe';
import { z } from 'zod';
import { serve } from '../../support/serve';

const LIMIT = 50;

describe("a parameter's default", () => {
  class Parcels {
    @Get('/') list(@QueryParam('size') size: number = 20) {
      return [size];
    }
  }

  test('holds under a spy', async () => {
    const spy = jest.spyOn(Parcels.prototype, 'list');
    const { json } = await serve({ controllers: Parcels });
    expect(await json('/')).toEqual([20]);
    expect(spy).toHaveBeenCalledTimes(1);
    spy.mockRestore();
  });

  test("is the base's under an override that passes all on, and else the override's own", async () => {
    class Passing extends Parcels {
      override list(...args: [number?]) {
        return super.list(...args);
      }
    }
    class Larger extends Parcels {
      override list(size = 30) {
        return [size];
      }
    }
    class Strict extends Parcels {
      override list(size: number) {
        return [size];
      }
    }
    expect(await (await serve({ controllers: Passing })).json('/')).toEqual([20]);
    expect(await (await serve({ controllers: Larger })).json('/')).toEqual([30]);
    expect((await (await serve({ controllers: Strict })).ask('/')).status).toBe(400);
  });
});

describe('an initializer that is no literal', () => {
  class Settings {
    readonly size = 25;
  }
  const seen: unknown[] = [];
  @injectable()
  class Feed {
    @QueryParam() limit = LIMIT;
    @QueryParam() since = new Date(0);
    @QueryParam() ids: number[] = [LIMIT];
    @QueryParam('size', { schema: z.coerce.number() }) size: number;
    constructor(settings: Settings) {
      seen.push(settings);
      this.size = settings.size;
    }
    @Get('/') list() {
      return [this.limit, this.since.getTime(), this.ids, this.size];
    }
  }

  test('is read from the real instance of each request', async () => {
    const { json, ask, logs } = await serve({ controllers: Feed, container: container.createChildContainer() });
    expect(seen).toEqual([]);
    expect(await json('/')).toEqual([50, 0, [50], 25]);
    expect(await json('/?limit=1&since=1970-01-02&ids=2&size=3')).toEqual([1, 86_400_000, [2], 3]);
    expect((await ask('/?since=soon')).status).toBe(400);
    expect(seen).toEqual(Array(3).fill(expect.any(Settings)));
    expect(logs.warn).toEqual([]);
  });

  test('is described by OpenAPI', async () => {
    const document: any = openApi(await createApp({ controllers: Feed }), { title: 'Feed', version: '1' });
    expect(document.paths['/'].get.parameters[0]).toMatchObject({
      required: false,
      schema: { type: 'number', default: 50 },
    });
  });

  test('that gives nothing leaves a value with a schema required, and one without a type an error', async () => {
    const nothing = (): any => undefined;
    class Checked {
      @QueryParam('size', { schema: z.string() }) size = nothing();
      @Get('/checked') show() {}
    }
    class Untyped {
      @QueryParam() size = nothing();
      @Get('/untyped') show() {}
    }
    const { ask, logs } = await serve({ controllers: [Checked, Untyped] });
    expect((await ask('/checked')).status).toBe(400);
    expect((await ask('/untyped?size=1')).status).toBe(500);
    expect(logs.error[0]!.message).toContain('has a type that cannot be seen');
  });
});

test("a subclass's initializer counts, and so does one that the constructor sets by other code", async () => {
  let built = 0;
  class Base {
    @QueryParam() size: unknown = 1;
    @QueryParam() page: unknown;
    constructor() {
      built++;
      Object.assign(this, { page: 1 });
    }
    @Get('/') list() {
      return [this.size, this.page];
    }
  }
  class Sub extends Base {
    override size = 'big';
  }
  const { json, logs } = await serve({ controllers: Sub });
  expect(built).toBe(0);
  expect(logs.warn).toEqual([expect.stringContaining("@QueryParam('page') has no type that the start can see")]);
  expect(await json('/?size=2&page=3')).toEqual(['2', 3]);
});

test('an object without a prototype serves as middleware and as a handler', async () => {
  const bare = (handle: (...args: any[]) => unknown) => Object.assign(Object.create(null), { handle });
  const services = container.createChildContainer().register('Named', { useValue: bare(() => ['named']) });
  const { json } = await serve({ container: services }, (app) => {
    app.use(bare((_ctx, next) => next()));
    app.router.get(
      '/',
      bare(() => ['handled']),
    );
    app.router.get('/named', 'Named');
  });
  expect([await json('/'), await json('/named')]).toEqual([['handled'], ['named']]);
});
