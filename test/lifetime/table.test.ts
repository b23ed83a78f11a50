import { ROOT, startNode } from '../support/child';

// Exact, so that a change to the table cannot drop cells unnoticed.
const CELL_COUNT = 978;

test('a request ends soundly in every cell of the table', async () => {
  const child = startNode(['--expose-gc', 'test/lifetime/run.mjs'], ROOT, { ROUTEMARK_DIR: ROOT });
  const { stdout, stderr, status } = await child.exited;
  expect(stdout).toBe(`${CELL_COUNT} passed, 0 failed\n`);
  expect({ stderr, status }).toEqual({ stderr: '', status: 0 });
}, 120_000);

test('nothing that middleware does to req, res or the reply ends the process', async () => {
  const { stdout, stderr } = await startNode(['test/lifetime/meddling.mjs'], ROOT, { ROUTEMARK_DIR: ROOT }).exited;
  expect({ stdout, stderr }).toEqual({ stdout: '264 cells, 0 problems\n', stderr: '' });
}, 60_000);
