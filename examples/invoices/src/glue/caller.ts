import jwt from 'jsonwebtoken';
import { Context, HttpError } from 'routemark';
import { Lifecycle, scoped } from 'tsyringe';
import { z } from 'zod';

const Claims = z.object({ tenant: z.string().min(1), role: z.enum(['viewer', 'accountant']), exp: z.number() });

/** Who calls, by the token that your sign-in service has issued. Without a valid one, whatever takes this answers 401. */
@scoped(Lifecycle.ContainerScoped)
export class Caller {
  readonly claims: z.infer<typeof Claims>;

  constructor(ctx: Context) {
    const token = ctx.header('authorization')?.replace(/^Bearer /i, '') ?? '';
    try {
      this.claims = Claims.parse(jwt.verify(token, process.env.JWT_SECRET!, { algorithms: ['HS256'] }));
    } catch {
      ctx.setHeader('www-authenticate', 'Bearer');
      throw new HttpError(401, 'Sign in first');
    }
  }
}
