import { createHash } from 'node:crypto';
import { Header, HttpError, Reply, type Context, type Next } from 'routemark';
import { z } from 'zod';
import { Caller } from './caller';
import { Sql } from './sql';

// A key never expires: there is at most one for each write that was saved.
export const KEYS_TABLE = `CREATE TABLE IF NOT EXISTS idempotency_keys
  (tenant text, key text, request text NOT NULL, reply json, PRIMARY KEY (tenant, key))`;

type Saved = { request: string; reply: { status: number; body?: string; headers: Record<string, string> } | null };

/** Goes inside the transaction, so that a write and its reply are saved together or not at all. */
export class Idempotent {
  @Header('idempotency-key', { schema: z.string().max(200), optional: true }) key?: string;

  async handle(ctx: Context, next: Next) {
    if (!this.key) return next();
    const sql = ctx.resolve(Sql);
    const id = [ctx.resolve(Caller).claims.tenant, this.key];
    const hash = createHash('sha256').update(await ctx.bytes());
    const request = `${ctx.method} ${ctx.path} ${hash.digest('hex')}`;

    // If another request holds this key, on any instance, this waits for its end and then gives its row.
    const [saved] = await sql.query<Saved>(
      'INSERT INTO idempotency_keys VALUES ($1, $2, $3) ON CONFLICT (tenant, key) DO UPDATE SET key = $2 RETURNING *',
      [...id, request],
    );
    if (saved?.request !== request) throw new HttpError(422, 'This Idempotency-Key was used for another request');
    if (saved.reply) return new Reply(saved.reply.status, saved.reply.body, saved.reply.headers);

    const { status, body, headers } = await next();
    const reply = { status, body, headers: Object.fromEntries(headers) };
    await sql.query('UPDATE idempotency_keys SET reply = $3 WHERE tenant = $1 AND key = $2', [...id, reply]);
  }
}
