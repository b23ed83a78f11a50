import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { compileProject } from '../support/compile';
import { checkAndBuild, runTests, setUp } from './run-recipe';

jest.setTimeout(120_000);

// `npm run test:postgres` starts a server.
const testWithServer = process.env.DATABASE_URL ? test : test.skip;

async function followRecipe() {
  const cwd = await setUp('typeorm');
  rmSync(join(cwd, 'test/client.test.ts'));
  return cwd;
}

test('the recipe for TypeORM is checked and built without a database', async () => {
  const cwd = await followRecipe();
  // No connection could be made with this.
  await checkAndBuild(cwd, { DATABASE_URL: 'postgres://127.0.0.1:no-port' });
  expect(compileProject(cwd, 'test/tsconfig.json').stdout).toBe('');
});

testWithServer("the recipe's subscriber takes a service, and refuses an order that is out of stock", async () => {
  await runTests(await followRecipe());
});
