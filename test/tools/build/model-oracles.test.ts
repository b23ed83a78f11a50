import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../support/child';
import { BIN, typeScriptProject } from '../../support/cli';

// The tests that compare the models with class-transformer and class-validator, built into one minified file
// with routemark and those libraries. Loading that file declares them here.

const ENTRY = 'test/features/models/properties.test.ts';
const SOURCES = [ENTRY, ...['classes', 'client', 'inbox', 'serve'].map((name) => `test/support/${name}.ts`)];
const PACKAGES = ['@swc/core', 'esbuild', 'class-transformer', 'class-validator', 'fast-check', 'ajv', 'ajv-formats'];

const files = Object.fromEntries(SOURCES.map((name) => [name, readFileSync(join(ROOT, name), 'utf8')]));
const cwd = typeScriptProject(files, PACKAGES);
execFileSync(process.execPath, [BIN, 'build', ENTRY, '--out', 'oracles.cjs', '--minify'], { cwd, stdio: 'pipe' });

describe('in a bundle', () => {
  require(join(cwd, 'oracles.cjs'));
});
