import { HttpError, type Context, type Next } from 'routemark';
import { inject, injectable, Lifecycle, scoped } from 'tsyringe';
import type { Connection, Driver } from './drivers';

// PostgreSQL's error codes.
const UNIQUE_VIOLATION = '23505';
const INVALID_CHARACTER = '22021';

/** One request's way to the database. Behind InTransaction, all of its queries share a transaction. */
@scoped(Lifecycle.ContainerScoped)
export class Sql {
  private connection?: Connection;
  private commitListeners: (() => void)[] = [];

  constructor(@inject('database') private database: Driver) {}

  async query<Row>(sql: string, values: unknown[]): Promise<Row[]> {
    try {
      const { rows } = await (this.connection ?? this.database).query<Row>(sql, values);
      return rows;
    } catch (error) {
      const { code } = error as { code?: string };
      if (code === UNIQUE_VIOLATION) throw new HttpError(409, 'That exists already');
      if (code === INVALID_CHARACTER) throw new HttpError(422, 'Text cannot hold the character U+0000');
      throw error;
    }
  }

  afterCommit(listener: () => void): void {
    if (!this.connection) throw new Error('This route needs the InTransaction middleware');
    this.commitListeners.push(listener);
  }

  async transact<T>(work: () => Promise<T>): Promise<T> {
    try {
      const result = await this.database.transaction(async (connection) => {
        this.connection = connection;
        const value = await work();
        // After a SQL error that was caught, COMMIT would roll back in silence. Any other statement fails.
        await connection.exec('SELECT 1');
        return value;
      });
      for (const listener of this.commitListeners) listener();
      return result;
    } finally {
      this.connection = undefined;
      this.commitListeners = [];
    }
  }
}

/** Gives each request that writes a transaction. The reply is sent after the commit. */
@injectable()
export class InTransaction {
  constructor(private sql: Sql) {}

  async handle(ctx: Context, next: Next) {
    if (ctx.method === 'GET' || ctx.method === 'HEAD') return next();
    // Receive the body first, so that a slow client holds no connection.
    await ctx.bytes();
    return this.sql.transact(next);
  }
}
