import { cpSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installed, ROOT, startNode } from '../../support/child';
import { routemark, tableProject, typeScriptProject } from '../../support/cli';
import { compileFile } from '../../support/compile';

const TIMEOUT = 120_000;
const STRICTEST = {
  strict: true,
  noUncheckedIndexedAccess: true,
  noPropertyAccessFromIndexSignature: true,
  noUnusedLocals: true,
  noUnusedParameters: true,
  skipLibCheck: true,
  target: 'es2022',
  typeRoots: [join(ROOT, 'node_modules/@types')],
  types: ['node'],
};
const RUN = `import { createClient } from './api';
import starting from './app';
import { callRightly } from './calls';

starting.then(async (app) => {
  const options: Parameters<typeof createClient>[0] = { baseUrl: 'http://localhost', fetch: app.fetch };
  await callRightly(options);
  const { url } = await app.listen(0, '127.0.0.1');
  await callRightly({ baseUrl: url });
  await app.close();
  console.log('All arrived.');
});`;

describe('the client of an app', () => {
  let cwd: string;
  let stderr: string;

  beforeAll(async () => {
    const packages = ['@swc/core', 'typescript', 'class-validator', 'class-transformer', 'zod', 'openapi-fetch'];
    cwd = typeScriptProject({ 'src/run.ts': RUN }, packages);
    cpSync(join(ROOT, 'test/fixtures/client'), join(cwd, 'src'), { recursive: true });
    const first = await routemark(cwd, 'client', 'src/app.ts', '--out', 'src/api.ts');
    const second = await routemark(cwd, 'client', 'src/app.ts', '--out', 'src/api2.ts', '--for-version', '2');
    expect([first, second]).toMatchObject([{ status: 0 }, { status: 0 }]);
    stderr = first.stderr;
  }, TIMEOUT);

  test('warns only of what it loses, with the route', () => {
    expect(stderr.trim().split('\n')).toEqual([
      expect.stringMatching(/version 2 of GET \/price is left out, as version 1 has.*--for-version/),
      expect.stringMatching(/GET \/shapes: a type that holds itself/),
    ]);
  });

  test(
    'every right call arrives right, through app.fetch and a socket',
    async () => {
      const decorators = { experimentalDecorators: true, emitDecoratorMetadata: true };
      const options = { ...STRICTEST, ...decorators, module: 'node16', lib: ['es2022'], outDir: 'out' };
      expect(compileFile(cwd, 'src/run.ts', options)).toEqual({ status: 0, stdout: '' });
      expect(await startNode(['out/run.js'], cwd).exited).toMatchObject({ stderr: '', stdout: 'All arrived.\n' });
    },
    TIMEOUT,
  );

  test(
    'right calls compile and wrong ones do not, for a bundler with the DOM',
    () => {
      const options = {
        module: 'preserve',
        exactOptionalPropertyTypes: true,
        verbatimModuleSyntax: true,
        declaration: true,
        outDir: 'web',
      };
      // The app comes along, for its @Query(zodSchema).
      const wrong =
        "import './app.js'; import './calls.js'; import { createClient } from './api.js';\ncreateClient().POST('/orders', { body: { name: 1 } });";
      writeFileSync(join(cwd, 'src/wrong.ts'), wrong);
      const { stdout } = compileFile(cwd, 'src/wrong.ts', { ...STRICTEST, ...options, experimentalDecorators: true });
      expect(stdout.trim()).toMatch(
        /^src.wrong\.ts\(2,\d+\): error TS2322: Type 'number' is not assignable to type 'string'\.$/,
      );
    },
    TIMEOUT,
  );
});

test(
  '--check fails on a missing or stale file, and takes CRLF',
  async () => {
    const cwd = tableProject([{ method: 'GET', path: '/a', openapi: { description: 'One\r\ntwo\rthree' } }]);
    const file = join(cwd, 'web/api.ts');
    const run = (...flags: string[]) => routemark(cwd, 'client', 'app.js', '--out', 'web/api.ts', ...flags);
    const refusal = { status: 1, stderr: expect.stringContaining('web/api.ts is stale or missing') };
    expect(await run('--check')).toMatchObject(refusal);
    expect(await run()).toMatchObject({ status: 0, stdout: 'Wrote web/api.ts\n', stderr: '' });

    const text = readFileSync(file, 'utf8');
    writeFileSync(file, text.replaceAll('\n', '\r\n'));
    const { mtimeMs } = statSync(file);
    expect([await run('--check'), await run()]).toMatchObject([{ status: 0 }, { status: 0 }]);
    expect(statSync(file).mtimeMs).toBe(mtimeMs);

    writeFileSync(file, text.replace('"/a"', '"/b"'));
    expect(await run('--check')).toMatchObject(refusal);
    expect(readFileSync(file, 'utf8')).toContain('"/b"');
  },
  TIMEOUT,
);

test('a source that does not start gives its faults, and leaves the old file', async () => {
  const cwd = tableProject([{ method: 'GET', path: '/{' }]);
  writeFileSync(join(cwd, 'api.ts'), 'old');
  const { status, stderr } = await routemark(cwd, 'client', 'app.js', '--out', 'api.ts');
  expect([status, stderr, readFileSync(join(cwd, 'api.ts'), 'utf8')]).toEqual([
    1,
    expect.stringContaining('/{'),
    'old',
  ]);
});

test('--out is required', async () => {
  const { status, stderr } = await routemark(installed({}), 'client', 'app.js');
  expect([status, stderr]).toEqual([2, expect.stringContaining('--out is missing')]);
});

test(
  'a class that is read and returned splits only if its types differ, and warns only when a name may have moved',
  async () => {
    const source = `import { IsIn, IsInt, Length } from 'class-validator';
    import { Body, Post } from 'routemark';
    class Filter { @IsIn(['open', 'closed']) state!: 'open' | 'closed'; @Length(1, 9) by!: string; @IsInt() at!: number }
    class Task { @IsInt() rank: number = 1 }
    export class Tasks {
      @Post('/filters') filter(@Body(Filter) filter: Filter) { return filter; }
      @Post('/tasks') add(@Body(Task) task: Task) { return task; }
    }`;
    const cwd = typeScriptProject({ 'src/tasks.ts': source }, [
      '@swc/core',
      'typescript',
      'class-validator',
      'class-transformer',
    ]);
    const run = async () => (await routemark(cwd, 'client', 'src', '--out', 'api.ts')).stderr.trim();
    // Only one route has the class.
    expect(await run()).toBe('');
    expect(readFileSync(join(cwd, 'api.ts'), 'utf8').match(/(?<=^type \$)\w+Output\b/gm)).toEqual(['TaskOutput']);
    writeFileSync(
      join(cwd, 'src/tasks.ts'),
      source.replace("@Post('/filters')", "@Post('/a') first() { return new Task(); } $&"),
    );
    expect(await run()).toMatch(/^.*Task is called TaskInput, as it differs between a request and a reply.*$/);
    expect(await run()).toBe('');
  },
  TIMEOUT,
);
