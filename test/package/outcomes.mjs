import assert from 'node:assert/strict';
import { run } from './tarball.mjs';

export async function succeeds(cwd, ...command) {
  const { status, stdout, stderr } = await run(cwd, ...command);
  assert.equal(status, 0, stdout + stderr);
}

export async function fails(message, cwd, ...command) {
  const { status, stderr } = await run(cwd, ...command);
  assert.match(stderr, message);
  assert.equal(status, 1);
}
