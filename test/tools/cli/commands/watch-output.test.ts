import { setTimeout } from 'node:timers/promises';
import { start, typeScriptProject } from '../../../support/cli';
import { until } from '../../../support/client';
import { write } from '../../../support/project';

const tsconfig = JSON.stringify({ compilerOptions: { experimentalDecorators: true, rootDir: 'src', outDir: 'lib' } });
const source = `import { Get } from 'routemark'; export class A { @Get('/') show() { return 'a'; } }`;
const built = `class A { show() { return 'a'; } }
  require('routemark').Get('/')(A.prototype, 'show', Object.getOwnPropertyDescriptor(A.prototype, 'show'));
  exports.A = A;`;

async function watch(cwd: string, path: string) {
  const child = start(cwd, 'serve', path, '--port=0', '--watch');
  await until(() => child.stdout.includes('Serving'));
  const listChanges = async () => {
    await until(() => child.stderr.includes('Restarting'));
    child.process.kill();
    await child.exited;
    return child.stderr.replaceAll('\\', '/').match(/\S+(?= changed)/g);
  };
  return listChanges;
}

test("--watch passes over the project's own output", async () => {
  const cwd = typeScriptProject({
    'tsconfig.json': tsconfig,
    'src/app.ts': `export default { controllers: 'src/controllers', cache: 'var/routes.json' };`,
    'src/controllers/a.ts': source,
  });
  const listChanges = await watch(cwd, 'src/app.ts');
  write(cwd, {
    'lib/controllers/a.js': built,
    'build/main.mjs': '',
    'server.cjs': '',
    'server.cjs.map': '{}',
    'tsconfig.tsbuildinfo': '{}',
    'coverage/lcov-report/sorter.js': '',
  });
  await setTimeout(400);
  write(cwd, { 'src/controllers/a.ts': `${source}\n` });
  expect(await listChanges()).toEqual(['src/controllers/a.ts']);
}, 60_000);

test.each([
  ['is the source', 'lib', ''],
  ['is named by the app', 'src/app.ts', `export default { controllers: 'lib' };`],
  ['is imported by a controller', 'src/controllers', ''],
])(
  '--watch restarts on output that %s',
  async (_, path, app) => {
    const cwd = typeScriptProject({
      'tsconfig.json': tsconfig,
      'src/app.ts': app,
      'src/controllers/a.ts': app ? source : `import '../../lib/a.js'; ${source}`,
      'lib/a.js': built,
    });
    const listChanges = await watch(cwd, path);
    write(cwd, { 'lib/more/b.js': '' });
    expect(await listChanges()).toEqual(['lib/more/b.js']);
  },
  60_000,
);
