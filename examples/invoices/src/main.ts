import assert from 'node:assert';
import buildApp from './app';

const REQUIRED = ['DATABASE_URL', 'REDIS_URL', 'JWT_SECRET', 'LINK_SECRET', 'WEBHOOK_SECRET'];
for (const name of REQUIRED) assert(process.env[name], `Set ${name}`);

// If the start fails, Node prints the error and exits with 1.
void buildApp().then(async (app) => {
  const server = await app.listen(Number(process.env.PORT ?? 3000), process.env.HOST);
  // For GRACE_MS the app goes on serving while /ready says 503, so that a proxy can turn away from it.
  process.once('SIGTERM', () => app.close({ grace: Number(process.env.GRACE_MS ?? 0) }));
  console.log(`Listening at ${server.url}`);
});
