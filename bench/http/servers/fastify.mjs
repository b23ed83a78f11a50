import Fastify from 'fastify';
import { createList } from './lists.mjs';
import { ORDER_SCHEMA } from './orders.mjs';
import { confirm, CORS, listPaths, ready, summary, Users } from './shared.mjs';

const [work, variant] = process.argv.slice(2);
const [string, integer, boolean] = ['string', 'integer', 'boolean'].map((type) => ({ type }));
const object = (properties) => ({ type: 'object', properties });
const users = new Users();
const app = Fastify();

function addUserRoute(path) {
  const response = { 200: object({ id: integer, name: string, active: boolean }) };
  const options = variant === 'no-schema' ? {} : { schema: { response } };
  app.get(path, options, (request) => users.find(Number(request.params.id)));
}

function addList(shape) {
  const { list, schema } = createList(shape);
  app.get('/articles', { schema: { response: { 200: schema } } }, () => list);
}

function addValidated() {
  const response = { 200: object({ customer: string, items: integer, last: string }) };
  app.post('/orders', { schema: { body: ORDER_SCHEMA, response } }, (request) => confirm(request.body));
}

function addUnchecked() {
  app.decorateRequest('first', 0).decorateRequest('second', 0);
  const onRequest = [
    async (request) => {
      request.first = 1;
    },
    async (request) => {
      request.second = 2;
    },
  ];
  app.post('/orders', { onRequest }, (request) => summary(request.body, request.first, request.second));
}

function addSearch() {
  const values = object({ term: string, page: integer, exact: boolean });
  const schema = { querystring: { ...values, required: ['term', 'page', 'exact'] }, response: { 200: values } };
  app.get('/search', { schema }, ({ query }) => ({ term: query.term, page: query.page, exact: query.exact }));
}

async function addPlugins() {
  await app.register(import('@fastify/helmet'));
  await app.register(import('@fastify/cors'), CORS);
}

const ADDITIONS = {
  list: addList,
  returns: () => addList('instances'),
  validate: addValidated,
  post: addUnchecked,
  scoped: () => addUserRoute('/sessions/:id'),
  query: addSearch,
  stack: addPlugins,
};
await ADDITIONS[work]?.(variant);
for (const path of listPaths(':id')) addUserRoute(path);

await app.listen({ port: 0, host: '127.0.0.1' });
ready(app.server.address().port);
