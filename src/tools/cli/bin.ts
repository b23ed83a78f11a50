#!/usr/bin/env node
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** A second copy of the library would not share the project's container, so the project's own command runs. */
function findCliFolder(): string {
  try {
    const projectRequire = createRequire(join(process.cwd(), 'index.js'));
    return join(dirname(projectRequire.resolve('routemark')), 'cli');
  } catch {
    return __dirname;
  }
}

const { main } = require(join(findCliFolder(), 'main.js')) as typeof import('./main');
main(process.argv.slice(2));
