import { execSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { isolateTemporaryFolder } from './temporary-folder.mjs';

export default function setUp({ collectCoverage }) {
  isolateTemporaryFolder();
  if (collectCoverage) {
    process.env.ROUTEMARK_CHILD_COVERAGE = join(import.meta.dirname, '../../.cache/child-coverage');
    rmSync(process.env.ROUTEMARK_CHILD_COVERAGE, { recursive: true, force: true });
  }
  // Child processes run the build, so it must be that of these sources.
  execSync('npm run --silent build', { stdio: 'inherit' });
}
