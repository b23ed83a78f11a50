import { discoverControllers } from 'routemark';
import { join } from 'node:path';
import { Auth } from './auth';

export const token = process.env.BLOG_TOKEN ?? 'let-me-in';

export default discoverControllers('src/controllers', {
  cwd: join(__dirname, '..'),
  provide: [{ token: 'token', useValue: token }],
  middleware: { auth: Auth },
  openapi: {
    servers: [{ url: '/' }],
    security: [],
    components: { securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } } },
  },
});
