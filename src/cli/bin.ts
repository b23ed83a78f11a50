#!/usr/bin/env node
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** A second copy of the library would not share the project's container, so the project's own command runs. */
function ownFolder(): string {
  try {
    return join(dirname(createRequire(join(process.cwd(), 'index.js')).resolve('routemark')), 'cli');
  } catch {
    return __dirname;
  }
}

(require(join(ownFolder(), 'main.js')) as typeof import('./main')).main(process.argv.slice(2));
