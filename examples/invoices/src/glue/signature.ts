import { createHmac, timingSafeEqual } from 'node:crypto';
import { HttpError, type Context, type Next } from 'routemark';

/** X-Signature is the HMAC-SHA256 of the body's bytes, in hex. */
export async function signedBody(ctx: Context, next: Next) {
  const hmac = createHmac('sha256', process.env.WEBHOOK_SECRET!).update(await ctx.bytes());
  const expected = Buffer.from(hmac.digest('hex'));
  const given = Buffer.from(ctx.header('x-signature') ?? '');
  if (given.length === expected.length && timingSafeEqual(given, expected)) return next();
  throw new HttpError(403, 'The signature does not match the body');
}
