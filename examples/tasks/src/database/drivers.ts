import { Pool } from 'pg';

export interface Connection {
  query<Row>(sql: string, values?: unknown[]): Promise<{ rows: Row[] }>;
  /** Runs several statements. */
  exec(sql: string): Promise<unknown>;
}

export interface Driver extends Connection {
  /** Commits if `work` returns, and rolls back if it throws. */
  transaction<T>(work: (connection: Connection) => Promise<T>): Promise<T>;
  close(): Promise<void>;
}

/** PostgreSQL inside this process. It has one connection, so other queries wait for a transaction. */
export async function openEmbedded(folder: string): Promise<Driver> {
  const { PGlite } = await import('@electric-sql/pglite');
  return PGlite.create(folder);
}

export function openServer(url: string): Driver {
  const pool = new Pool({ connectionString: url });
  // Without listeners, a lost connection would end the process.
  pool.on('error', (error) => console.error(error.message));
  pool.on('connect', (client) => client.on('error', (error) => console.error(error.message)));

  return {
    ...toConnection(pool),
    close: () => pool.end(),
    async transaction(work) {
      const client = await pool.connect();
      try {
        await client.query('BEGIN');
        const result = await work(toConnection(client));
        await client.query('COMMIT');
        return result;
      } catch (error) {
        // On a lost connection this fails too, and must not hide the first error.
        await client.query('ROLLBACK').catch(() => {});
        throw error;
      } finally {
        client.release();
      }
    },
  };
}

function toConnection(client: Pick<Pool, 'query'>): Connection {
  return {
    query: <Row>(sql: string, values?: unknown[]) => client.query<Row & object>(sql, values),
    exec: (sql) => client.query(sql),
  };
}
