import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Child } from '../../../support/child';
import { routemark, start, typeScriptProject } from '../../../support/cli';
import { send, until } from '../../../support/client';
import { controller, write } from '../../../support/project';

jest.setTimeout(120_000);

const WAIT_MS = 60_000;
const count = (text: string, word: string) => text.split(word).length - 1;
const findPort = (child: Child) => Number(/http:\/\/127\.0\.0\.1:(\d+)/.exec(child.stdout)![1]);

/** An app whose module runs this code when `routemark client` loads it. */
function createProject(inWriter: string): string {
  return typeScriptProject({
    'src/controllers/a.ts': controller('One', '/one'),
    'src/app.ts': `export default async () => {
      if (process.argv.includes('client')) { ${inWriter} }
      return { controllers: 'src/controllers' };
    };`,
  });
}

test('--client follows the routes, writes only a new text, and restarts nothing', async () => {
  const cwd = createProject("process.on('exit', () => console.error('The writer ends'));");
  const file = join(cwd, 'src/made/here/api.ts');
  const child = start(cwd, 'serve', 'src/app.ts', '--port=0', '--dev', '--client', 'src/made/here/api.ts');
  const writersEnd = (times: number) => until(() => count(child.stderr, 'The writer ends') === times, WAIT_MS);
  await writersEnd(1);
  expect(readFileSync(file, 'utf8')).toContain('/one');
  const { mtimeMs } = statSync(file);

  write(cwd, { 'src/controllers/a.ts': `${controller('One', '/one')}// The same routes.` });
  await writersEnd(2);
  expect(statSync(file).mtimeMs).toBe(mtimeMs);

  write(cwd, { 'src/controllers/a.ts': 'export class {{' });
  await until(() => child.stderr.includes('Waiting for a change'), WAIT_MS);
  expect(statSync(file).mtimeMs).toBe(mtimeMs);

  write(cwd, { 'src/controllers/a.ts': controller('One', '/two') });
  await writersEnd(3);
  expect(readFileSync(file, 'utf8')).toContain('/two');
  expect(child.stderr.match(/\S+(?= changed\. Restarting)/g)).toEqual(Array(3).fill('src/controllers/a.ts'));
});

test('the server answers while the client is being written, and takes the writer down with it', async () => {
  const cwd = createProject("console.error('The writer hangs'); await new Promise(() => setInterval(() => {}, 1000));");
  const child = start(cwd, 'serve', 'src/app.ts', '--port=0', '--watch', '--client', 'api.ts');
  await until(() => child.stderr.includes('The writer hangs'), WAIT_MS);
  expect((await send(findPort(child), '/one')).text).toBe('One');

  child.process.kill('SIGTERM');
  // The writer shares the pipes, so this waits for it too.
  expect((await child.exited).status).toBe(0);
  expect(existsSync(join(cwd, 'api.ts'))).toBe(false);
});

test.each([
  [['--client=api.ts'], '--client goes with --dev or --watch.'],
  [['--dev', '--client='], '--client needs a file.'],
])('%j is wrong usage', async (flags, message) => {
  expect(await routemark(createProject(''), 'serve', 'src/app.ts', ...flags)).toMatchObject({
    status: 2,
    stderr: `routemark: ${message}\n`,
  });
});
