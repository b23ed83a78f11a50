import { createHash, randomBytes } from 'node:crypto';
import { HttpError } from 'routemark';
import { injectable } from 'tsyringe';
import { Sql } from '../database/sql';
import type { Credentials, User } from './models';
import { hashPassword, verifyPassword } from './passwords';

const TOKEN_BYTES = 32;

// Only hashes are stored, so a copy of the database signs nobody in.
const hashToken = (token: string) => createHash('sha256').update(token).digest('hex');

/** Each write here is one statement, and so a transaction of its own. Hashing holds no connection. */
@injectable()
export class Accounts {
  constructor(private sql: Sql) {}

  async signUp({ email, password }: Credentials): Promise<User | undefined> {
    const [user] = await this.sql.query<User>(
      'INSERT INTO users (email, password_hash) VALUES (lower($1), $2) RETURNING id, email',
      [email, await hashPassword(password)],
    );
    return user;
  }

  async signIn({ email, password }: Credentials): Promise<string> {
    const [user] = await this.sql.query<{ id: number; password_hash: string }>(
      'SELECT id, password_hash FROM users WHERE email = lower($1)',
      [email],
    );
    const matches = await verifyPassword(password, user?.password_hash);
    if (!user || !matches) throw new HttpError(401, 'Wrong email or password');

    const token = randomBytes(TOKEN_BYTES).toString('base64url');
    await this.sql.query('INSERT INTO sessions (token_hash, user_id) VALUES ($1, $2)', [hashToken(token), user.id]);
    return token;
  }

  async signOutEverywhere(user: User): Promise<void> {
    await this.sql.query('DELETE FROM sessions WHERE user_id = $1', [user.id]);
  }

  async findByToken(token: string): Promise<User | undefined> {
    const [user] = await this.sql.query<User>(
      'SELECT id, email FROM users JOIN sessions ON user_id = id WHERE token_hash = $1 AND expires_at > now()',
      [hashToken(token)],
    );
    return user;
  }
}
