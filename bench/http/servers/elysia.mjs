import { Elysia } from 'elysia';
import { listPaths, ready, Users } from './shared.mjs';

const users = new Users();
const app = new Elysia();
for (const path of listPaths(':id')) app.get(path, ({ params }) => users.find(Number(params.id)));
app.listen({ port: 0, hostname: '127.0.0.1' }, ({ port }) => ready(port));
