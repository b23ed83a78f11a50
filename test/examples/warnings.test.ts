// A warning must be true, so no example may get one. `check` starts the app, and prints its warnings as findings.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/child';
import { routemark } from '../support/cli';

// The example with a database has this test beside its others.
const EXAMPLES = readdirSync(join(ROOT, 'examples')).filter((name) => name !== 'tasks');

test.each(EXAMPLES)(
  'the start and check find nothing in %s',
  async (name) => {
    const folder = join(ROOT, 'examples', name);
    const entry = existsSync(join(folder, 'src')) ? 'src/app.ts' : 'app.ts';
    const { status, stdout, stderr } = await routemark(folder, 'check', entry);
    expect({ status, stdout, stderr }).toEqual({ status: 0, stdout: expect.stringMatching(/ 0 findings/), stderr: '' });
  },
  120_000,
);
