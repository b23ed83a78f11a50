import { serve } from '@hono/node-server';
import { Hono } from 'hono';
import { ready, Users } from './shared.mjs';

const users = new Users();
const app = new Hono().get('/users/:id', (c) => c.json(users.find(Number(c.req.param('id')))));
serve({ fetch: app.fetch, port: 0, hostname: '127.0.0.1' }, ({ port }) => ready(port));
