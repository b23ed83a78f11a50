// Imported by package.test.mjs, so that both share one tarball.
import assert from 'node:assert/strict';
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { before, describe, test } from 'node:test';
import { exec, installed, project, run, tarball } from './workspace.mjs';

const node = process.execPath;
const { dependencies: versions } = JSON.parse(
  readFileSync(join(import.meta.dirname, 'toolchains/package.json'), 'utf8'),
);
const pick = (...names) => Object.fromEntries(names.map((name) => [name, versions[name]]));
const shared = { routemark: 'file:../../routemark.tgz', ...pick('tsyringe', 'class-transformer') };
const tsconfig = { extends: '../../tsconfig.base.json', include: ['src'] };

const workspace = (type) => ({
  'package.json': { private: true },
  'pnpm-workspace.yaml': "packages: ['apps/*', 'libs/*']",
  'tsconfig.base.json': {
    compilerOptions: {
      target: 'ES2022',
      module: 'nodenext',
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
      customConditions: ['@shop/source'],
    },
  },
  'libs/stock/package.json': {
    name: '@shop/stock',
    type,
    exports: { '.': { '@shop/source': './src/index.ts', default: './dist/index.js' } },
    dependencies: shared,
  },
  'libs/stock/tsconfig.json': tsconfig,
  'libs/stock/dist/index.js': "throw new Error('The stale build ran.');",
  'libs/stock/src/index.ts': `import { join } from 'node:path';
    export { Stock } from './stock.js';
    export const stockControllers = join(${type === 'module' ? 'import.meta.dirname' : '__dirname'}, 'controllers');`,
  'libs/stock/src/stock.ts': `import { singleton } from 'tsyringe';
    @singleton()
    export class Stock { count = 10; }`,
  'libs/stock/src/controllers/stock.ts': `import { Get } from 'routemark';
    import { injectable } from 'tsyringe';
    import { Stock } from '../stock.js';
    @injectable()
    export class StockController {
      constructor(private readonly stock: Stock) {}
      @Get('/stock') show() { return { left: this.stock.count }; }
    }`,
  'apps/api/package.json': {
    name: '@shop/api',
    dependencies: { ...shared, '@shop/stock': 'workspace:*' },
    devDependencies: pick('esbuild', '@swc/core'),
  },
  'apps/api/tsconfig.json': tsconfig,
  'apps/api/src/controllers/orders.ts': `import { Post, QueryParam } from 'routemark';
    import { injectable } from 'tsyringe';
    import { Stock } from '@shop/stock';
    @injectable()
    export class Orders {
      constructor(private readonly stock: Stock) {}
      @Post('/orders') add(@QueryParam('count') count: number) { this.stock.count -= count; }
    }`,
  'apps/api/src/main.ts': `import { createServer } from 'node:http';
    import { discoverControllers } from 'routemark';
    import { stockControllers } from '@shop/stock';
    discoverControllers(['src/controllers', stockControllers]).then(async (app) => {
      await app.fetch(new Request('http://localhost/orders?count=3', { method: 'POST' }));
      const server = createServer(app.handler).listen(0, '127.0.0.1', () => {
        console.log('http://127.0.0.1:' + (server.address() as any).port + '/stock');
      });
    });`,
});

/** The library's controller sees the app's order only if both have the one container. */
async function serves(cwd, ...args) {
  const { reply, stderr } = await run(cwd, node, ...args);
  assert.deepEqual({ reply, stderr }, { reply: { left: 7 }, stderr: '' });
}

for (const type of ['commonjs', 'module']) {
  describe(`a pnpm workspace whose library is of the type ${type}`, () => {
    let app;
    before(() => {
      const root = project(workspace(type), { alone: true });
      copyFileSync(tarball, join(root, 'routemark.tgz'));
      exec(root, node, installed('pnpm/bin/pnpm.cjs'), 'install', '--prefer-offline', '--ignore-scripts');
      app = join(root, 'apps/api');
    });

    test('serves from its sources', () => serves(app, '--import', 'routemark/register', 'src/main.ts'));

    test('serves as a bundle, with one copy of routemark and of tsyringe', async () => {
      const bin = 'node_modules/routemark/dist/cli/bin.js';
      const { status, stderr } = await run(app, node, bin, 'build', 'src/main.ts', '--out', 'build/main.mjs');
      assert.deepEqual({ status, stderr }, { status: 0, stderr: '' });
      const { sources } = JSON.parse(readFileSync(join(app, 'build/main.mjs.map'), 'utf8'));
      const copies = new Set(
        sources.flatMap((source) => source.match(/^.*node_modules\/(?:routemark|tsyringe)\//) ?? []),
      );
      assert.equal(copies.size, 2, [...copies].join('\n'));
      const empty = project({}, { alone: true });
      copyFileSync(join(app, 'build/main.mjs'), join(empty, 'main.mjs'));
      await serves(empty, 'main.mjs');
    });
  });
}
