import { send, until } from '../../../support/client';
import type { Child } from '../../../support/child';
import { routemark, start, typeScriptProject } from '../../../support/cli';
import { controller, write } from '../../../support/project';

async function portOf(child: Child): Promise<number> {
  await until(() => child.stdout.includes('Serving'));
  return Number(/http:\/\/127\.0\.0\.1:(\d+)/.exec(child.stdout)![1]);
}

const answers = (port: number, path: string, text: string) =>
  until(() =>
    send(port, path).then(
      (answer) => answer.text === text,
      () => false,
    ),
  );

test('serves on loopback, and drains on SIGTERM', async () => {
  const slow = `import { Get } from 'routemark';
    setInterval(() => {}, 1000);
    export class Slow {
      @Get('/') async show() {
        console.log('begun');
        await new Promise((resolve) => process.once('SIGTERM', () => setTimeout(resolve, 200)));
        return 'done';
      }
    }`;
  const cwd = typeScriptProject({ 'src/slow.ts': slow });
  const child = start(cwd, 'serve', 'src', '--port', '0');
  const port = await portOf(child);
  expect(await routemark(cwd, 'serve', 'src', '--port', `${port}`)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('it is in use'),
  });

  const answer = send(port, '/');
  await until(() => child.stdout.includes('begun'));
  child.process.kill('SIGTERM');
  expect((await answer).text).toBe('done');
  expect((await child.exited).status).toBe(0);
});

test('--watch restarts on a change, survives a syntax error, and takes its server down with it', async () => {
  const cwd = typeScriptProject({ 'src/a.ts': controller('One', '/') });
  const child = start(cwd, 'serve', 'src', '--port', '0', '--watch');
  const port = await portOf(child);
  await answers(port, '/', 'One');

  write(cwd, { 'src/a.ts': 'export class {{' });
  await until(() => child.stderr.includes('Waiting for a change'));
  write(cwd, { 'src/a.ts': controller('Two', '/') });
  await answers(port, '/', 'Two');
  write(cwd, { 'data.json': '{}', 'src/new/deep/b.ts': controller('Three', '/b') });
  await answers(port, '/b', 'Three');
  expect(child.stderr).not.toContain('data.json');

  child.process.kill('SIGTERM');
  expect((await child.exited).status).toBe(0);
  await expect(send(port, '/')).rejects.toThrow('ECONNREFUSED');
}, 60_000);

test('--watch goes on when the app makes a folder for its data, and restarts when code appears there', async () => {
  const cwd = typeScriptProject({ 'src/a.ts': controller('One', '/') });
  const child = start(cwd, 'serve', 'src', '--port', '0', '--watch');
  const port = await portOf(child);
  await answers(port, '/', 'One');

  write(cwd, { 'src/uploads/photo.jpg': 'bytes' });
  // Longer than the pause in which changes are gathered into one restart.
  await new Promise((resolve) => setTimeout(resolve, 500));
  write(cwd, { 'src/uploads/b.ts': controller('Two', '/b') });
  await answers(port, '/b', 'Two');
  expect(child.stderr.match(/\S+ changed/g)).toEqual(['src/uploads/b.ts changed']);
}, 60_000);
