import Fastify from 'fastify';
import { createList } from './lists.mjs';
import { createZodOrder, describeOrder } from './orders.mjs';
import { ASSETS, confirm, CORS, listPaths, ready, Sessions, summary, Tickets, Users } from './shared.mjs';

const [work, variant] = process.argv.slice(2);
const [string, integer, boolean] = ['string', 'integer', 'boolean'].map((type) => ({ type }));
const object = (properties) => ({ type: 'object', properties });
const USER = { 200: object({ id: integer, name: string, active: boolean }) };
const users = new Users();
const app = Fastify();

function addUserRoute(path) {
  const options = variant === 'no-schema' ? {} : { schema: { response: USER } };
  app.get(path, options, (request) => users.find(Number(request.params.id)));
}

function addList(shape) {
  const { list, schema } = createList(shape);
  app.get('/articles', { schema: { response: { 200: schema } } }, () => list);
}

function addValidated(body, options) {
  const response = { 200: object({ customer: string, items: integer, last: string }) };
  app.post('/orders', { schema: { body, response }, ...options }, (request) => confirm(request.body));
}

async function addZod() {
  const validatorCompiler =
    ({ schema }) =>
    (data) => {
      const result = schema.safeParse(data);
      return result.success ? { value: result.data } : { error: result.error };
    };
  addValidated(await createZodOrder(), { validatorCompiler });
}

async function addUpload() {
  await app.register(import('@fastify/multipart'));
  app.post(
    '/uploads',
    { schema: { response: { 200: object({ title: string, bytes: integer }) } } },
    async (request) => {
      const seen = { title: '', bytes: 0 };
      for await (const part of request.parts()) {
        if (part.type === 'file') for await (const chunk of part.file) seen.bytes += chunk.length;
        else seen.title = part.value;
      }
      return seen;
    },
  );
}

const sessions = new Sessions();

async function signIn(request, reply) {
  request.user = await sessions.readUser(request.headers.authorization);
  if (!request.user) return reply.code(401).send();
}

function addGuarded() {
  const log = { replies: 0 };
  app.decorateRequest('user', null);
  app.addHook('onResponse', (request, reply, done) => {
    if (reply.statusCode === 200) log.replies++;
    done();
  });
  app.get('/tickets/:id', { onRequest: signIn, schema: { response: USER } }, (request) => users.find(request.user.id));
}

function addLoaded() {
  const tickets = new Tickets();
  app.decorateRequest('user', null);
  const hasRole = (request, reply, done) => {
    if (request.routeOptions.config.roles.includes(request.user.role)) done();
    else reply.code(403).send();
  };
  const schema = { params: object({ id: integer }), response: USER };
  const options = { onRequest: [signIn, hasRole], config: { roles: ['admin', 'agent'] }, schema };
  app.get(
    '/tickets/:id',
    options,
    async (request, reply) => (await tickets.find(request.params.id)) ?? reply.code(404).send(),
  );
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

async function addConditional() {
  await app.register(import('@fastify/etag'));
  addList('instances');
}

const ADDITIONS = {
  list: addList,
  returns: () => addList('instances'),
  conditional: addConditional,
  validate: () => addValidated(describeOrder(variant)),
  zod: addZod,
  file: () => app.register(import('@fastify/static'), { root: ASSETS, prefix: '/assets/' }),
  upload: addUpload,
  guarded: addGuarded,
  loaded: addLoaded,
  post: addUnchecked,
  scoped: () => addUserRoute('/sessions/:id'),
  query: addSearch,
  stack: addPlugins,
};
await ADDITIONS[work]?.(variant);
for (const path of listPaths(':id')) addUserRoute(path);

await app.listen({ port: 0, host: '127.0.0.1' });
ready(app.server.address().port);
