import { discoverControllers } from 'routemark';
import { container } from 'tsyringe';
import { join } from 'node:path';
import { Auth } from './auth';

export const token = process.env.BLOG_TOKEN ?? 'let-me-in';
container.register('token', { useValue: token });

export default discoverControllers('src/controllers', {
  cwd: join(__dirname, '..'),
  middleware: { auth: Auth },
  openapi: {
    servers: [{ url: '/' }],
    security: [],
    components: { securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } } },
  },
});
