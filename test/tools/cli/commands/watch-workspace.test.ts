import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { start, typeScriptProject } from '../../../support/cli';
import { send, until } from '../../../support/client';
import { project, write } from '../../../support/project';

test('--watch follows the linked packages that the app imports, from a first start that fails', async () => {
  const workspace = project({
    'words/index.js': `exports.word = require('letters').text;`,
    'words/package.json': '{"main":"index.js"}',
    'words/src/index.ts': '',
    'words/node_modules/.keep': '',
    'letters/index.js': 'exports.text = {{',
    'unused/index.js': '',
  });
  const cwd = typeScriptProject({
    'node_modules/@shop/.keep': '',
    'src/a.ts': `import { Get } from 'routemark';
      import { word } from '@shop/words';
      export class A { @Get('/') show() { return word; } }`,
  });
  symlinkSync(join(workspace, 'words'), join(cwd, 'node_modules/@shop/words'), 'junction');
  symlinkSync(join(workspace, 'unused'), join(cwd, 'node_modules/unused'), 'junction');
  symlinkSync(join(workspace, 'letters'), join(workspace, 'words/node_modules/letters'), 'junction');

  const child = start(cwd, 'serve', 'src', '--port', '0', '--watch');
  const readAfterStart = async (count: number) => {
    await until(() => child.stdout.split('Serving').length > count);
    return (await send(Number(/127\.0\.0\.1:(\d+)/.exec(child.stdout)![1]), '/')).text;
  };
  await until(() => child.stderr.includes('Waiting for a change'));
  write(workspace, { 'letters/index.js': `exports.text = 'mended';` });
  expect(await readAfterStart(1)).toBe('mended');

  write(workspace, { 'words/index.js': `exports.word = 'new';`, 'unused/index.js': '// changed' });
  expect(await readAfterStart(2)).toBe('new');
  expect(child.stderr).not.toContain('unused');
  expect(child.stderr).not.toContain('once you build it');

  write(workspace, { 'words/src/index.ts': '// changed' });
  await until(() => child.stderr.includes('the change shows once you build it'));
}, 60_000);
