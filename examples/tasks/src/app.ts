import { discoverControllers, type App } from 'routemark';
import { serveDocs } from 'routemark/openapi';
import { closeDatabase, openDatabase } from './database/database';

export default async function buildApp(): Promise<App> {
  const app = await discoverControllers('controllers', {
    cwd: __dirname,
    provide: [{ token: 'database', useFactory: openDatabase, dispose: closeDatabase }],
    openapi: {
      info: { title: 'Tasks', version: '1.0.0' },
      servers: [{ url: '/' }],
      security: [],
      components: { securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } } },
    },
  });

  app.onResponse((ctx, { status, ms }) => {
    const { ip, method, path } = ctx;
    console.log(JSON.stringify({ ip, method, path, status, ms: Math.round(ms), userId: ctx.state.user?.id }));
  });
  serveDocs(app);
  return app;
}
