import { DatabaseError, Pool, type PoolClient } from 'pg';
import type { Context, Next } from 'routemark';
import { Lifecycle, scoped } from 'tsyringe';
import { unavailable } from './unavailable';

// The server has limits too, so that a client that has given up or vanished keeps no lock.
const SERVER_LIMITS = { statement_timeout: 2000, idle_in_transaction_session_timeout: 10_000 };

export async function openPool(tables: string[], connectionString = process.env.DATABASE_URL): Promise<Pool> {
  const pool = new Pool({ connectionString, connectionTimeoutMillis: 2000, query_timeout: 2000, ...SERVER_LIMITS });
  // Without listeners, a lost connection would end the process. The client logs what the pool repeats.
  pool.on('connect', (client) => client.on('error', (error) => console.error(`PostgreSQL: ${error.message}`)));
  pool.on('error', () => {});
  // One query is one transaction, so instances that start together take turns.
  await pool.query(["SELECT pg_advisory_xact_lock(hashtext('tables'))", ...tables].join(';'));
  return pool;
}

/** One request's way to the database. As middleware, it gives each request that writes a transaction. */
@scoped(Lifecycle.ContainerScoped)
export class Sql {
  readonly afterCommit: (() => Promise<unknown>)[] = [];
  transaction?: PoolClient;

  constructor(private pool: Pool) {}

  async query<Row>(text: string, values?: unknown[]): Promise<Row[]> {
    const { rows } = await (this.transaction ?? this.pool).query<Row & object>(text, values).catch(explain);
    return rows;
  }

  /** routemark sends the reply when this has returned, and so after the commit. */
  async handle(ctx: Context, next: Next) {
    if (ctx.method === 'GET' || ctx.method === 'HEAD') return next();
    // Receive the body first, so that a slow client holds no connection.
    await ctx.bytes();
    const client = await this.pool.connect().catch(unavailable('PostgreSQL'));
    this.transaction = client;
    try {
      await this.query('BEGIN');
      await next();
      // After a SQL error that was caught, COMMIT alone would roll back in silence.
      await this.query('SELECT 1; COMMIT');
      client.release();
    } catch (error) {
      // Given an error, `release` closes the connection, which rolls back too.
      client.query('ROLLBACK').then(() => client.release(), client.release);
      throw error;
    } finally {
      this.transaction = undefined;
    }
    // The write is saved, so nothing here may fail the request.
    for (const task of this.afterCommit) await task().catch(console.error);
  }
}

/** The classes 08, 53 and 57 of PostgreSQL's codes are lost connections, lack of resources and shutdowns. */
function explain(error: unknown): never {
  if (error instanceof DatabaseError && !/^(08|53|57)/.test(error.code ?? '')) throw error;
  return unavailable('PostgreSQL')(error);
}
