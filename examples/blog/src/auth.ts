import { createHash, timingSafeEqual } from 'node:crypto';
import { HttpError, type Context, type Next, type Reply } from 'routemark';
import { inject, injectable } from 'tsyringe';

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

@injectable()
export class Auth {
  static openapi = { security: [{ bearer: [] }], responses: { 401: { description: 'The token is missing or wrong' } } };

  constructor(@inject('token') private readonly token: string) {}

  handle(ctx: Context, next: Next): Promise<Reply> {
    if (timingSafeEqual(digest(ctx.header('authorization') ?? ''), digest(`Bearer ${this.token}`))) return next();
    ctx.setHeader('www-authenticate', 'Bearer');
    throw new HttpError(401, 'Send the token as "Authorization: Bearer <token>"');
  }
}
