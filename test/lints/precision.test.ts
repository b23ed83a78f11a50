import { IsString } from 'class-validator';
import { Body, createApp, Get, Post, RouteGroup } from 'routemark';
import { startNode } from '../support/child';
import { BIN, routemark, typeScriptProject } from '../support/cli';
import { project } from '../support/project';
import { recordedApp } from '../support/serve';

const warningsOf = async (...controllers: (new () => object)[]) => (await recordedApp({ controllers })).logs.warn;

test('a cached path that follows its variable is no finding', async () => {
  const cwd = typeScriptProject(
    {
      'src/prefix.ts': `declare const process: any; export const PREFIX: string = process.env.PREFIX ?? '/v1';`,
      'src/c/cart.ts': `import { Get, RouteGroup } from 'routemark'; import { PREFIX } from '../prefix';
      @RouteGroup(PREFIX + '/cart') export class Cart { @Get('/') show() {} }`,
      'app.js': `module.exports = { controllers: 'src/c', cache: 'cache.json' };`,
    },
    ['@swc/core', 'typescript'],
  );
  expect((await routemark(cwd, 'cache', 'app.js')).status).toBe(0);
  const checked = await startNode([BIN, 'check', 'app.js'], cwd, { PREFIX: '/v2' }).exited;
  expect(checked).toMatchObject({ status: 0, stdout: expect.stringContaining('0 findings') });
  expect(checked.stderr).toBe('');
}, 60_000);

test("check names an unexported class only in the app's files, and no base of an exported one", async () => {
  const head = `import { Get, RouteGroup } from 'routemark';`;
  const cwd = typeScriptProject(
    {
      'src/other/a.ts': `${head} class Foreign { @Get('/f') show() {} }`,
      'src/lib.ts': `${head} abstract class Base { @Get('/b') show() {} } class Mid extends Base {} export class Sub extends Mid {}`,
      'src/c/a.ts': `${head} import '../lib'; class Forgotten { @Get('/x') show() {} }
        @RouteGroup() export class Shop { @Get('/') show() {} }`,
      'src/app.ts': `export default { controllers: 'src/c' };`,
    },
    ['@swc/core', 'typescript'],
  );
  const { stderr } = await routemark(cwd, 'check', 'src/app.ts');
  expect(stderr.match(/export class \w+/g)).toEqual(['export class Forgotten']);
}, 60_000);

test('the fix for [slug] says what [[name]] takes', async () => {
  const pages = project({ '[slug].js': 'module.exports = () => 1;' });
  await expect(createApp({ pages })).rejects.toThrow('only ASCII letters, digits and "-"');
});

test.each([{ host: ':tenant.shop.test' }, { path: '/v:major' }])("a group's %j is warned of once", async (group) => {
  @RouteGroup(group.path ?? '', { host: group.host ?? [] })
  class Orders {
    @Get('/') list() {}
    @Get('/2') more() {}
  }
  expect(await warningsOf(Orders)).toEqual([
    expect.stringMatching(/(?=[^]*Orders\.list)(?=[^]*Orders\.more)[^]*WARN_SPELLING/),
  ]);
});

test("a base's unruled field is warned of once, and each subclass's own too", async () => {
  class Person {
    @IsString() name!: string;
    isAdmin = false;
  }
  class Buyer extends Person {
    credit = 0;
  }
  class Seller extends Person {
    credit = 0;
  }
  class People {
    @Post('/a') buy(@Body(Buyer) _body: object) {}
    @Post('/b') sell(@Body(Seller) _body: object) {}
  }
  expect(await warningsOf(People)).toEqual([
    expect.stringContaining('set Person.isAdmin, Buyer.credit without'),
    expect.stringContaining('set Seller.credit without'),
  ]);
});

test('the fix for an inherited name works', async () => {
  abstract class Base {
    @Get('/', { name: 'list' }) list() {}
  }
  function extend(path: string, name?: string) {
    @RouteGroup(path, { name })
    class Sub extends Base {}
    return Sub;
  }
  await expect(warningsOf(extend('/a'), extend('/b'))).rejects.toThrow("each subclass's @RouteGroup its own name");
  expect(await warningsOf(extend('/a', 'a'), extend('/b', 'b'))).toEqual([]);
});
