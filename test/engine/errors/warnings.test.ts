import { createApp, Get, redirect, RouteBuilder, Use, type Context } from 'routemark';
import { recordedApp, recorder } from '../../support/serve';

const Bare = Use as any;
const LooseGet = Get as any;
let emit: jest.SpyInstance;
beforeEach(() => {
  emit = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
});
afterEach(() => jest.restoreAllMocks());

const listEmitted = () => emit.mock.calls.map(([, { type, code }]) => `${type} ${code}`);
const ask = (app: { fetch(request: Request): Promise<Response> }, path: string) =>
  app.fetch(new Request(`http://localhost${path}`));

test('a call on the router reaches the logger and the process, once, with its place', async () => {
  const { app, logs } = await recordedApp({});
  for (let count = 0; count < 2; count++) app.router.match('/a', '/b');
  expect(logs.warn).toEqual([expect.stringMatching(/method first\n.*warnings\.test\.ts:\d+\n.*\[WARN_ARGUMENT\]$/)]);
  expect(listEmitted()).toEqual(['RoutemarkWarning WARN_ARGUMENT']);
});

test('the console does not repeat what the process prints', async () => {
  const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
  (await createApp()).router.handle({} as any);
  expect([listEmitted().length, warn.mock.calls]).toEqual([1, []]);
});

test("ignoreWarnings silences a Context's warning everywhere", async () => {
  const { app, logs } = await recordedApp({ ignoreWarnings: ['WARN_ARGUMENT'] });
  app.router.get('/', (ctx: Context) => ctx.setCookie('a', {} as any));
  expect([(await ask(app, '/')).status, logs.warn, listEmitted()]).toEqual([204, [], []]);
});

test.each([0, 1, 2])('of three apps that are made at once, only the one at fault is warned: %d', async (faulty) => {
  const pause = () => new Promise((resolve) => setImmediate(resolve));
  const misuse = () => pause().then(() => void (RouteBuilder as any).create(null, '/a', 'more'));
  const wait = async () => void (await pause().then(pause));
  const apps = await Promise.all(
    [0, 1, 2].map((index) => recordedApp({ locators: [{ locate: index === faulty ? misuse : wait }] })),
  );
  const expected = apps.map((_, index) => (index === faulty ? [expect.stringContaining('further argument')] : []));
  expect(apps.map(({ logs }) => logs.warn)).toEqual(expected);
});

test("a decorator's warning reaches each app that serves its class, and no other", async () => {
  class Faulty {
    @LooseGet('/a', {}, 'more') a() {}
  }
  class Sound {
    @Get('/b') b() {}
  }
  class Child extends Faulty {}
  const warningsOf = async (controllers: any) => (await recordedApp({ controllers })).logs.warn;
  const warned = [expect.stringContaining('further argument')];
  expect([await warningsOf(Faulty), await warningsOf(Child), await warningsOf(Sound)]).toEqual([warned, warned, []]);
  expect(listEmitted()).toHaveLength(1);
});

test('redirect warns of a status that no client follows', () => {
  for (const status of [201, 301, 302, 303, 307, 308]) redirect('/a', status);
  expect(listEmitted()).toEqual([]);
  expect([redirect('/a', 200).status, redirect('/a', 304).status]).toEqual([200, 304]);
  expect(emit.mock.calls.map(([text]) => /status (\d+)/.exec(text)?.[1])).toEqual(['200', '304']);
});

describe('@Use without parentheses', () => {
  async function expectServedAndWarned(controllers: any, label: string) {
    const { app, logs } = await recordedApp({ controllers });
    expect(await (await ask(app, '/a')).text()).toBe('a');
    expect(logs.warn).toEqual([expect.stringMatching(new RegExp(`parentheses.*\\n  ${label} [^]*WARN_IGNORED_GUARD`))]);
  }

  test('on a method', async () => {
    class OnMethod {
      @Bare @Get('/a') a() {
        return 'a';
      }
    }
    await expectServedAndWarned(OnMethod, 'OnMethod.a');
  });

  test('on a class, even one whose handler is named as that of middleware', async () => {
    @Bare
    class OnClass {
      @Get('/a') handle() {
        return 'a';
      }
    }
    await expectServedAndWarned(OnClass, 'OnClass');
  });

  test('on a base class without routes', async () => {
    @Bare
    class Base {}
    class Child extends Base {
      @Get('/a') a() {
        return 'a';
      }
    }
    await expectServedAndWarned(Child, 'Base');
  });

  test('as a standard decorator, replaces nothing', () => {
    expect(Bare(class {}, { kind: 'class', name: 'A', metadata: {}, addInitializer() {} })).toBeUndefined();
    expect(listEmitted()).toEqual(['RoutemarkWarning WARN_IGNORED_GUARD']);
  });

  test('is not seen in middleware that has routes of its own and a field for handle', async () => {
    class Gate {
      handle = () => 'refused';
      @Get('/login') login() {}
    }
    @Use(Gate)
    class Guarded {
      @Get('/a') a() {}
    }
    const app = await createApp({ controllers: Guarded, logger: recorder().logger });
    expect([await (await ask(app, '/a')).text(), listEmitted()]).toEqual(['refused', []]);
  });
});
