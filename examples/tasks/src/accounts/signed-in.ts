import { createParamDecorator, HttpError, type Context, type Next } from 'routemark';
import { injectable } from 'tsyringe';
import { Accounts } from './accounts';
import type { User } from './models';

declare module 'routemark' {
  interface State {
    user?: User;
  }
}

@injectable()
export class SignedIn {
  static openapi = { security: [{ bearer: [] }], responses: { 401: { description: 'Sign in first' } } };

  constructor(private accounts: Accounts) {}

  async handle(ctx: Context, next: Next) {
    const token = ctx.header('authorization')?.match(/^Bearer (\S+)$/i)?.[1];
    if (token) ctx.state.user = await this.accounts.findByToken(token);
    if (ctx.state.user) return next();

    ctx.setHeader('www-authenticate', 'Bearer');
    throw new HttpError(401, 'Sign in first');
  }
}

export const CurrentUser = createParamDecorator((ctx) => {
  if (!ctx.state.user) throw new Error('This route needs the SignedIn middleware');
  return ctx.state.user;
});
