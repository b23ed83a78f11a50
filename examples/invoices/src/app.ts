import { randomUUID } from 'node:crypto';
import cors from 'cors';
import { Redis } from 'ioredis';
import { Pool } from 'pg';
import { discoverControllers, fromConnect, HttpError, type App, type AppOptions } from 'routemark';
import { KEYS_TABLE } from './glue/idempotency';
import { createLimiter } from './glue/limit';
import { metrics } from './glue/metrics';
import { openRedis } from './glue/redis';
import { openPool, Sql } from './glue/sql';
import { unavailable } from './glue/unavailable';
import { INVOICES_TABLE } from './invoices/invoice-store';

export default async function buildApp(overrides?: AppOptions['overrides']): Promise<App> {
  const app = await discoverControllers('controllers', {
    cwd: __dirname,
    provide: [
      { token: Pool, useFactory: () => openPool([INVOICES_TABLE, KEYS_TABLE]), dispose: (pool) => pool.end() },
      { token: Redis, useFactory: () => openRedis(), dispose: (redis) => redis.disconnect() },
      { token: 'limiter', useFactory: (container) => createLimiter(container.resolve(Redis)) },
    ],
    overrides,
    plugins: [metrics],
    versions: { header: 'Api-Version', default: '1' },
    // main.ts demands the secret. Commands such as `routemark client` need none.
    signingKeys: [process.env.LINK_SECRET ?? randomUUID()],
    openapi: { components: { securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } } } },
  });

  const origin = process.env.CORS_ORIGINS?.split(',') ?? [];
  app.before(fromConnect(cors({ origin, exposedHeaders: ['ETag', 'Link', 'Location', 'Retry-After'] })));

  app.router.get('/ready', async (ctx) => {
    if (app.closing) throw new HttpError(503, 'This instance is closing');
    await Promise.all([ctx.resolve(Sql).query('SELECT 1'), ctx.resolve(Redis).ping().catch(unavailable('Redis'))]);
    return 'ready';
  });
  return app;
}
