import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { installed, ROOT, startNode } from '../support/child';

async function start(copied: string[]) {
  const cwd = installed(
    {
      'shared/index.js': `require('class-transformer'); require('tsyringe');`,
      'main.js': `const { createApp } = require('routemark'); require('./shared'); createApp();`,
    },
    ['class-transformer', 'tsyringe', 'tslib'],
  );
  for (const name of copied) {
    cpSync(join(ROOT, 'node_modules', name), join(cwd, 'shared/node_modules', name), { recursive: true });
  }
  const { status, stderr } = await startNode(['main.js'], cwd).exited;
  return { status, copies: stderr.match(/(?<=A second copy of )\S+/g) };
}

test('a package that brings its own class-transformer and tsyringe is warned of, and one that shares them is not', async () => {
  const names = ['class-transformer', 'tsyringe'];
  expect(await start(names)).toEqual({ status: 0, copies: names });
  expect(await start([])).toEqual({ status: 0, copies: null });
});

test.each(['app.preload()', "app.fetch(new Request('http://localhost/'))"])(
  'a copy that a cached file brings is warned of on %s',
  async (load) => {
    const cwd = installed(
      {
        'shared/index.js': `require('class-transformer');`,
        'pages/index.js': `require('../shared'); exports.GET = () => 'home';`,
        'main.js': `require('routemark').createApp({ pages: 'pages', cache: 'cache.json' })
          .then((app) => (console.error('started'), ${load}));`,
      },
      ['class-transformer'],
    );
    const copy = 'node_modules/class-transformer';
    cpSync(join(ROOT, copy), join(cwd, 'shared', copy), { recursive: true });
    const run = async () => (await startNode(['main.js'], cwd).exited).stderr.match(/started|WARN_SECOND_COPY/g);
    expect(await run()).toEqual(['WARN_SECOND_COPY', 'started']);
    expect(await run()).toEqual(['started', 'WARN_SECOND_COPY']);
  },
);
