import { describe, test } from 'node:test';
import { succeeds } from './outcomes.mjs';
import { sample } from './sample.mjs';
import { installed, project } from './workspace.mjs';

// Without type metadata, which vitest does not emit.
const TWENTY_APPS = `import assert from 'node:assert';
import { createApp, Get, OnStart, OnStop } from 'routemark';
import { container, singleton } from 'tsyringe';

@singleton()
class Counter {
  count = 0;
  isOpen = false;
  @OnStart() open() { this.isOpen = true; }
  @OnStop() close() { this.isOpen = false; }
}

class Shop {
  static inject = [Counter, 'database'];
  constructor(private counter: Counter, private database: string) {}
  @Get('/') show() { return [this.database, ++this.counter.count, this.counter.isOpen].join(); }
}

test('twenty apps share nothing', async () => {
  const outside = container.resolve(Counter);
  const provide = [{ token: 'database', useFactory: () => assert.fail('A replaced factory has run') }];
  const run = async (index: number) => {
    const overrides = [{ token: 'database', useFactory: async () => 'fake ' + index }];
    const app = await createApp({ controllers: [Shop], provide, overrides });
    for (let count = 1; count <= index + 1; count++) {
      const response = await app.fetch(new Request('http://localhost/'));
      assert.strictEqual(await response.text(), ['fake ' + index, count, true].join());
    }
    await app.close();
  };
  await Promise.all(Array.from({ length: 20 }, (_, index) => run(index)));
  assert.strictEqual(container.resolve(Counter), outside);
  assert.strictEqual([outside.count, outside.isOpen, container.isRegistered('database')].join(), '0,false,false');
});`;

const node = process.execPath;

function withTest(imports, options) {
  const { 'package.json': manifest, 'tsconfig.json': tsconfig } = sample(options);
  return { 'package.json': manifest, 'tsconfig.json': tsconfig, 'src/apps.test.ts': imports + TWENTY_APPS };
}

describe('twenty apps with different overrides', { concurrency: 2 }, () => {
  test('node:test', () => {
    const cwd = project(withTest("import { test } from 'node:test';\n"));
    return succeeds(cwd, node, '--import', 'routemark/register', 'src/apps.test.ts');
  });

  test('jest', () => {
    const jsc = { target: 'es2022', parser: { syntax: 'typescript', decorators: true } };
    const config = { transform: { '\\.ts$': ['@swc/jest', { jsc }] } };
    return succeeds(project({ ...withTest(''), 'jest.config.json': config }), node, installed('jest/bin/jest.js'));
  });

  test('vitest', () => {
    const cwd = project(withTest("import { test } from 'vitest';\n", { esm: true }));
    return succeeds(cwd, node, installed('vitest/vitest.mjs'), 'run');
  });
});
