import Fastify from 'fastify';
import { ready, summary, Users } from './shared.mjs';

const users = new Users();
const app = Fastify().decorateRequest('first', 0).decorateRequest('second', 0);
const user = {
  type: 'object',
  properties: { id: { type: 'number' }, name: { type: 'string' }, active: { type: 'boolean' } },
};
const options = process.argv[2] === 'schema' ? { schema: { response: { 200: user } } } : {};

app.get('/users/:id', options, (request) => users.find(Number(request.params.id)));

const onRequest = [
  async (request) => {
    request.first = 1;
  },
  async (request) => {
    request.second = 2;
  },
];
app.post('/orders', { onRequest }, (request) => summary(request.body, request.first, request.second));

await app.listen({ port: 0, host: '127.0.0.1' });
ready(app.server.address().port);
