import { Body, createApp, Post } from 'routemark';
import { IsDate } from 'class-validator';
import { installed, startNode } from '../../support/child';

const ANSWERS = `
import { Type } from 'class-transformer';
import { IsDate, IsOptional } from 'class-validator';
import { z } from 'zod';

export const DAY = '2031-05-06T00:00:00.000Z';

export function declare({ Body, ConstructorParam, Get, Post, QueryParam, Returns, RouteParam }: any) {
  const day = new Date(DAY);
  class Alarm {
    @IsDate() at!: Date;
    @IsDate({ each: true }) @Type(() => Date) repeats!: Date[];
    @IsOptional() @IsDate() until: Date | null = new Date(DAY);
  }
  class Alarms {
    @Post('/alarms') @Returns(Alarm) set(@Body() alarm: Alarm) { return alarm; }
    @Post('/key') key(@Body({ key: 'at' }) at: Date) { return [at]; }
    @Get('/query') query(@QueryParam('at') at: Date, @QueryParam('all', { type: [Date] }) all: Date[]) { return { at, all }; }
    @Get('/default') moved(@QueryParam('at', { default: day }) at: any) { return [at.setUTCDate(at.getUTCDate() + 1)]; }
    @Get('/returns') @Returns({ at: Date, all: [Date] }) returns() { return { at: day, all: [new Date(DAY)], secret: 1 }; }
    @Get('/schema') @Returns(z.object({ at: z.date() })) schema() { return { at: new Date(DAY) }; }
    @Get('/link') link(ctx: any) { return [ctx.url('day', { at: 'a', days: [day, new Date(DAY)] })]; }
  }
  class Day {
    constructor(@ConstructorParam('at') private at: Date) {}
    @Get('/days/{at}', { name: 'day' }) show(@RouteParam('at') at: Date) { return [this.at, at]; }
  }
  return [Alarms, Day];
}

export async function ask(app: any) {
  const post = (path: string, json: object) => app.request(path, { method: 'POST', json });
  const paths = ['/query?at=2031-05-06&all=2031-05-06', '/query?at=2031-05-06T00:00+02', '/default', '/default'];
  const responses = [await post('/alarms', { at: DAY, repeats: [DAY] }), await post('/key', { at: DAY })];
  for (const path of [...paths, '/returns', '/schema', '/link', '/days/2031-05-06']) responses.push(await app.request(path));
  return Promise.all(responses.map(async (each) => (each.ok ? each.json() : (await each.json()).message)));
}
`;

// Loads routemark anew for each clock and each span of steps in which that clock is set.
const MAIN = `
import 'reflect-metadata';
import { dirname } from 'node:path';
import { mock } from 'node:test';
import { ask, declare } from './answers';

const RealDate = Date;
const CLOCKS: Record<string, () => () => void> = {
  'node:test'() {
    mock.timers.enable({ apis: ['Date'], now: 0 });
    return () => mock.timers.reset();
  },
  'useFakeTimers of jest and vitest'() {
    const clock = require('@sinonjs/fake-timers').install({ toFake: ['Date'] });
    return () => clock.uninstall();
  },
  // As vitest's setSystemTime alone: a real date is no instance of it.
  subclass() {
    globalThis.Date = class MockDate extends RealDate { static now() { return 0; } } as any;
    return () => void (globalThis.Date = RealDate);
  },
};

async function run(setClock: () => () => void, first: number, last: number) {
  const dist = dirname(require.resolve('routemark'));
  for (const file of Object.keys(require.cache)) if (file.startsWith(dist)) delete require.cache[file];
  const warnings: string[] = [];
  const logger = { warn: (text: string) => warnings.push(text), error: console.error };
  let routemark: any, controllers: any, app: any, result: any, reset!: () => void;
  const steps = [
    () => (routemark = require('routemark')),
    () => (controllers = declare(routemark)),
    async () => (app = await routemark.createApp({ controllers, logger })),
    async () => (result = { answers: await ask(app), document: await require('routemark/openapi').openApi(app), warnings }),
  ];
  for (const [index, step] of steps.entries()) {
    if (index === first) reset = setClock();
    await step();
    if (index === last) reset();
  }
  return result;
}

async function main() {
  const results: Record<string, unknown> = { real: await run(() => () => {}, 0, 0) };
  for (const [name, setClock] of Object.entries(CLOCKS)) {
    for (const [first, last] of [[0, 0], [0, 3], [1, 1], [1, 3], [2, 2], [3, 3]]) {
      results[name + ', steps ' + first + ' to ' + last] = await run(setClock, first, last);
    }
  }
  console.log(JSON.stringify(results));
}
main();
`;

const DAY = '2031-05-06T00:00:00.000Z';

test('a fake clock changes no answer and no document, whenever it is set or removed', async () => {
  const tsconfig = { compilerOptions: { target: 'es2022', experimentalDecorators: true, emitDecoratorMetadata: true } };
  const files = {
    'package.json': '{}',
    'tsconfig.json': JSON.stringify(tsconfig),
    'answers.ts': ANSWERS,
    'main.ts': MAIN,
  };
  const packages = '@sinonjs @swc/core class-transformer class-validator reflect-metadata tsyringe zod'.split(' ');
  const args = ['--no-warnings', '--import', 'routemark/register', 'main.ts'];
  const { stdout, stderr } = await startNode(args, installed(files, packages)).exited;
  expect(stderr).toBe('');

  const { real, ...faked } = JSON.parse(stdout);
  const nextDay = [Date.parse('2031-05-07')];
  expect(real.answers).toEqual([
    { at: DAY, repeats: [DAY], until: DAY },
    [DAY],
    { at: DAY, all: [DAY] },
    expect.stringContaining('%2B'),
    nextDay,
    nextDay,
    { at: DAY, all: [DAY] },
    { at: DAY },
    [expect.stringMatching(/^\/days\/a(?:[?&]days=2031-05-06T[^&]+){2}$/)],
    [DAY, DAY],
  ]);
  expect(Object.keys(faked)).toHaveLength(18);
  for (const [name, result] of Object.entries(faked)) expect({ [name]: result }).toEqual({ [name]: real });
}, 60_000);

test("an app starts, answers and closes while all of jest's timers stand still", async () => {
  jest.useFakeTimers();
  try {
    class Alarm {
      @IsDate() at!: Date;
    }
    class Alarms {
      @Post('/alarms') set(@Body() alarm: Alarm) {
        return alarm;
      }
    }
    const app = await createApp({ controllers: [Alarms] });
    const response = await app.request('/alarms', { method: 'POST', json: { at: DAY } });
    expect(await response.json()).toEqual({ at: DAY });
    await app.close();
  } finally {
    jest.useRealTimers();
  }
});
