// The app that `routemark init` writes. Imports end in .js and nothing is awaited at the top level,
// so that the same text serves as CommonJS and as ES modules.

const TSCONFIG = `{
  "compilerOptions": {
    "target": "ES2022",
    "module": "node16",
    "rootDir": "src",
    "outDir": "dist",
    "types": ["node"],
    "strict": true,
    "skipLibCheck": true,
    "sourceMap": true,
    "experimentalDecorators": true,
    "emitDecoratorMetadata": true
  },
  "include": ["src"]
}
`;

const APP = `import { discoverControllers, type AppOptions } from 'routemark';

export default function buildApp(options?: AppOptions) {
  return discoverControllers('src/controllers', options);
}
`;

const MAIN = `import buildApp from './app.js';

async function main() {
  const app = await buildApp();
  // In a container, set HOST to 0.0.0.0.
  const server = await app.listen(Number(process.env.PORT || 3000), process.env.HOST || '127.0.0.1');
  process.once('SIGTERM', () => app.close());
  process.once('SIGINT', () => app.close());
  console.log(\`Listening at \${server.url}\`);
}

main().catch((error) => {
  console.error(error);
  process.exit(1);
});
`;

const CONTROLLER = `import { ConstructorParam, Get, RouteGroup } from 'routemark';
import { Greeter } from '../services/greeter.js';

@RouteGroup('/hello/{name}')
export class HelloController {
  constructor(
    @ConstructorParam('name') private name: string,
    private greeter: Greeter,
  ) {}

  @Get()
  show() {
    return { message: this.greeter.greet(this.name) };
  }
}
`;

const SERVICE = `import { singleton } from 'tsyringe';

@singleton()
export class Greeter {
  greet(name: string) {
    return \`Hello, \${name}!\`;
  }
}
`;

const TEST = `import assert from 'node:assert/strict';
import { test } from 'node:test';
import buildApp from '../src/app.js';

test('greets by name', async (t) => {
  // With overrides, the app shares no singleton with another test. Mocks go in the list.
  const app = await buildApp({ overrides: [] });
  t.after(() => app.close());

  const response = await app.request('/hello/Ada');

  assert.equal(response.status, 200);
  assert.deepEqual(await response.json(), { message: 'Hello, Ada!' });
});
`;

const CLIENT_TEST = `import assert from 'node:assert/strict';
import { test } from 'node:test';
import buildApp from '../src/app.js';
// \`npm test\` and \`npm run dev\` write this file from the app's routes.
import { createClient } from './api.js';

test('greets through the typed client', async (t) => {
  const app = await buildApp({ overrides: [] });
  t.after(() => app.close());
  const api = createClient({ baseUrl: 'http://localhost', fetch: app.fetch });

  const { data, response } = await api.GET('/hello/{name}', { params: { path: { name: 'Ada' } } });

  assert.equal(response.status, 200);
  assert.equal(data?.message, 'Hello, Ada!');
});
`;

// Editors and `tsc -p test` check the tests, which stay out of the build.
const TEST_TSCONFIG = `{
  "extends": "../tsconfig.json",
  "compilerOptions": { "rootDir": "..", "noEmit": true },
  "include": [".", "../src"]
}
`;

export const STARTER_FILES: Readonly<Record<string, string>> = {
  '.gitignore': 'node_modules\ndist\n',
  'tsconfig.json': TSCONFIG,
  'src/app.ts': APP,
  'src/main.ts': MAIN,
  'src/controllers/hello-controller.ts': CONTROLLER,
  'src/services/greeter.ts': SERVICE,
  'test/app.test.ts': TEST,
  'test/client.test.ts': CLIENT_TEST,
  'test/tsconfig.json': TEST_TSCONFIG,
};

// Neither Node 20 nor cmd.exe expands a glob, so routemark/register does. Only `-r` loads it in the test runner itself.
const GLOB_FLAG = parseInt(process.versions.node) > 20 ? '' : '-r routemark/register ';

const WRITE_CLIENT = 'routemark client src/app.ts --out test/api.ts';

export const STARTER_SCRIPTS = {
  dev: 'routemark serve src/app.ts --dev --client test/api.ts',
  build: 'tsc',
  start: 'node --enable-source-maps dist/main.js',
  test: `${WRITE_CLIENT} && node --import routemark/register --test ${GLOB_FLAG}test/*.test.ts`,
} as const;

export const STARTER_PACKAGES = ['tsyringe'];
export const STARTER_DEV_PACKAGES = ['typescript', '@types/node', '@swc/core', 'openapi-fetch'];
