import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { installed, startNode } from '../../../support/child';
import { routemark } from '../../../support/cli';

test("init's test script finds every test file with no shell to expand its glob", async () => {
  const more = `import { test } from 'node:test'; test('one more', (): void => {});`;
  const packages = ['tsyringe', '@swc/core', 'openapi-fetch'];
  const folder = installed({ 'test/more.test.ts': more, 'test/helper.ts': 'throw 1;' }, packages);
  await routemark(folder, 'init');
  const script: string = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')).scripts.test;
  const [clientArgs, args] = script.split(' && ').map((command) => command.split(' ').slice(1));
  expect(await routemark(folder, ...clientArgs!)).toMatchObject({ status: 0, stderr: '' });
  expect(await startNode(args!, folder).exited).toMatchObject({ status: 0, stdout: expect.stringMatching(/pass 3\b/) });
});
