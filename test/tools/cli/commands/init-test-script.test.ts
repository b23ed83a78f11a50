import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { installed, startNode } from '../../../support/child';
import { routemark } from '../../../support/cli';

test("init's test script finds every test file with no shell to expand its glob", async () => {
  const more = `import { test } from 'node:test'; test('one more', (): void => {});`;
  const folder = installed({ 'test/more.test.ts': more, 'test/helper.ts': 'throw 1;' }, ['tsyringe', '@swc/core']);
  await routemark(folder, 'init');
  const [, ...args] = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')).scripts.test.split(' ');
  expect(await startNode(args, folder).exited).toMatchObject({ status: 0, stdout: expect.stringMatching(/pass 2\b/) });
});
