import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { openEmbedded, openServer, type Connection, type Driver } from './drivers';

const ROOT = join(__dirname, '../..');
const MIGRATIONS = join(ROOT, 'migrations');

export async function openDatabase(): Promise<Driver> {
  const { DATABASE_URL, DATA_DIR = join(ROOT, '.data') } = process.env;
  const driver = DATABASE_URL ? openServer(DATABASE_URL) : await openEmbedded(DATA_DIR);
  await driver.transaction(migrate);
  return driver;
}

export async function closeDatabase(driver: Driver): Promise<void> {
  await driver.close();
  console.log('The database is closed');
}

/** Applies each new file, in the order of their names. */
async function migrate(connection: Connection): Promise<void> {
  // Replicas that start together take turns.
  await connection.exec("SELECT pg_advisory_xact_lock(hashtext('migrations'))");
  await connection.exec('CREATE TABLE IF NOT EXISTS migrations (name text PRIMARY KEY)');

  const names = (await readdir(MIGRATIONS)).filter((name) => name.endsWith('.sql'));
  for (const name of names.sort()) {
    const added = await connection.query('INSERT INTO migrations VALUES ($1) ON CONFLICT DO NOTHING RETURNING name', [
      name,
    ]);
    if (added.rows.length > 0) await connection.exec(await readFile(join(MIGRATIONS, name), 'utf8'));
  }
}
