import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { installed, ROOT, startNode } from '../support/child';
import { findSample } from './pages';

// pg talks to PGlite, which is PostgreSQL, through a socket that the test can drop.
const MAIN = `
import { once } from 'node:events';
import { createServer } from 'node:net';
import { PGlite } from '@electric-sql/pglite';
import { Pool } from 'pg';
import { createApp } from 'routemark';
import { container } from 'tsyringe';
import { openServer } from './drivers';
import * as manual from './manual';
import * as example from './sql';

const GREETING = Buffer.from('R\\0\\0\\0\\x08\\0\\0\\0\\0Z\\0\\0\\0\\x05I');

async function main() {
  const database = await PGlite.create();
  await database.exec('CREATE TABLE notes (name text)');
  let link;
  const server = createServer((socket) => {
    link = socket;
    socket.on('data', async (bytes) => socket.write(bytes[0] ? await database.execProtocolRaw(bytes) : GREETING));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = 'postgres://user@127.0.0.1:' + server.address().port;
  container.registerInstance('pool', new Pool({ connectionString: url }));
  container.registerInstance('database', openServer(url));

  const endings = {
    whole() {},
    caught: (sql) => sql.query('SELECT 1 / 0').catch(() => {}),
    async dropped() {
      await once(link.end(), 'close');
      await database.exec('ROLLBACK');
    },
  };
  const app = await createApp({ logger: { info() {}, warn() {}, error() {} } });
  const statuses = [];
  for (const [Sql, middleware] of [[manual.Transaction, manual.InTransaction], [example.Sql, example.InTransaction]]) {
    for (const [name, end] of Object.entries(endings)) {
      const path = '/' + Sql.name + '/' + name;
      const handler = async (ctx) => {
        await ctx.resolve(Sql).query("INSERT INTO notes VALUES ('" + path + "')");
        await end(ctx.resolve(Sql));
      };
      app.router.post(path, handler, { middleware });
      statuses.push((await app.fetch(new Request('http://localhost' + path, { method: 'POST' }))).status);
    }
  }
  const { rows } = await database.query('SELECT name FROM notes');
  console.log(JSON.stringify({ statuses, saved: rows.map(({ name }) => name) }));
  process.exit();
}
main();`;

test('the transactions of the manual and the example answer with success only if they have saved', async () => {
  const readExample = (name: string) => readFileSync(join(ROOT, 'examples/tasks/src/database', name), 'utf8');
  const files = {
    ...Object.fromEntries(['drivers.ts', 'sql.ts'].map((name) => [name, readExample(name)])),
    'manual.ts': findSample('docs/services.md', 'class InTransaction'),
    'main.ts': MAIN,
  };
  const cwd = installed(files, ['tsyringe', 'pg', '@electric-sql', '@swc/core']);
  const { stdout, stderr } = await startNode(['--import', 'routemark/register', 'main.ts'], cwd).exited;
  const expected = { statuses: [204, 500, 500, 204, 500, 500], saved: ['/Transaction/whole', '/Sql/whole'] };
  expect({ stdout, stderr }).toMatchObject({ stdout: `${JSON.stringify(expected)}\n` });
}, 120_000);
