import { execSync } from 'node:child_process';

/** Child processes run the build, so it must be that of these sources. */
export default function build() {
  execSync('npm run --silent build', { stdio: 'inherit' });
}
