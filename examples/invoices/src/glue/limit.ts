import type { Redis } from 'ioredis';
import { RateLimiterRedis } from 'rate-limiter-flexible';
import { HttpError, type Context, type Next } from 'routemark';
import { Caller } from './caller';
import { unavailable } from './unavailable';

/** RATE_LIMIT is the requests that a tenant may make in a minute, to all instances together. */
export const createLimiter = (storeClient: Redis) =>
  new RateLimiterRedis({ storeClient, points: Number(process.env.RATE_LIMIT ?? 600), duration: 60 });

export async function withinLimit(ctx: Context, next: Next) {
  const limiter = ctx.resolve<RateLimiterRedis>('limiter');
  // `penalty` counts as `consume` does, but rejects only if Redis fails.
  const used = await limiter.penalty(ctx.resolve(Caller).claims.tenant).catch(unavailable('Redis'));
  if (used.consumedPoints <= limiter.points) return next();
  ctx.setHeader('retry-after', String(Math.ceil(used.msBeforeNext / 1000)));
  throw new HttpError(429, 'Your tenant has made too many requests');
}
