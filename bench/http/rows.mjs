import { CORS, listPaths } from './servers/shared.mjs';

const items = Array.from({ length: 10 }, (_, index) => ({ sku: `SKU-${1000 + index}`, count: index + 1, price: 9.95 }));
const order = { customer: 'someone@example.com', note: 'Leave it at the door', priority: 2, gift: false, items };
const withLastItem = (fields) => ({ items: items.with(-1, { ...items[0], ...fields }) });
const FAULTS = [
  { customer: 'nobody' },
  { customer: undefined },
  { note: 'x'.repeat(201) },
  { priority: 6 },
  { gift: 'perhaps' },
  { items: [] },
  withLastItem({ sku: 'x' }),
  withLastItem({ count: 1.5 }),
  withLastItem({ price: -1 }),
];

const TABLE = { targets: listPaths('{id}') };
const LIST = { targets: ['/articles'] };
const POST = { targets: ['/orders'], headers: { 'content-type': 'application/json' }, body: order };

/** What is sent for each kind of work. Both servers must refuse the variations in `refused`. */
export const REQUESTS = {
  list: LIST,
  returns: LIST,
  validate: { ...POST, refused: FAULTS.map((fault) => ({ body: { ...order, ...fault } })) },
  post: POST,
  scoped: { targets: ['/sessions/{id}'] },
  miss: { targets: ['/nothing/{id}', '/users/{id}/nothing'], status: 404 },
  stack: {
    ...TABLE,
    headers: { origin: CORS.origin },
    sameHeaders: [
      'content-security-policy',
      'strict-transport-security',
      'x-frame-options',
      'access-control-allow-origin',
      'access-control-allow-credentials',
    ],
  },
  query: {
    targets: ['/search?term=router&page={id}&exact=true'],
    refused: [{ target: '/search?term=router&page=first&exact=true' }, { target: '/search?page=1&exact=true' }],
  },
  plain: TABLE,
};

const FASTIFY = { peer: 'Fastify', file: 'fastify' };
const NEST = { peer: 'Nest', file: 'nest' };

/** Both servers of a row get `work` and `variant` as their arguments. */
export const ROWS = [
  { name: 'list', ...FASTIFY, work: 'list', variant: 'instances' },
  { name: 'list-accents', ...FASTIFY, work: 'list', variant: 'accents' },
  { name: 'list-rows', ...FASTIFY, work: 'list', variant: 'rows' },
  { name: 'list-nulls', ...FASTIFY, work: 'list', variant: 'nulls' },
  { name: 'list-deep', ...FASTIFY, work: 'list', variant: 'deep' },
  { name: 'list-returns', ...FASTIFY, work: 'returns' },
  { name: 'validate', ...FASTIFY, work: 'validate' },
  { name: 'scoped-1', ...FASTIFY, work: 'scoped', variant: '1' },
  { name: 'scoped-200', ...FASTIFY, work: 'scoped', variant: '200' },
  { name: 'miss', ...FASTIFY, work: 'miss' },
  { name: 'stack', ...FASTIFY, work: 'stack' },
  { name: 'query', ...FASTIFY, work: 'query' },
  { name: 'post', ...FASTIFY, work: 'post' },
  { name: 'plain', ...FASTIFY, work: 'plain' },
  { name: 'plain-no-schema', ...FASTIFY, work: 'plain', variant: 'no-schema' },
  { name: 'plain-hono', peer: 'Hono', file: 'hono', work: 'plain' },
  { name: 'plain-bare', peer: 'node:http', file: 'bare', work: 'plain' },
  { name: 'plain-one-write', peer: 'node:http', file: 'bare', work: 'plain', variant: 'one-write' },
  { name: 'bun-hono', peer: 'Hono', file: 'hono', work: 'plain', bun: true },
  { name: 'bun-elysia', peer: 'Elysia', file: 'elysia', work: 'plain', bun: true },
  { name: 'nest-list', ...NEST, work: 'list', variant: 'instances' },
  { name: 'nest-validate', ...NEST, work: 'validate' },
  { name: 'nest-plain', ...NEST, work: 'plain' },
  { name: 'nest-request-scoped', ...NEST, work: 'plain', variant: 'request-scoped' },
  { name: 'routing-controllers', peer: 'routing-controllers', file: 'routing-controllers', work: 'plain' },
];
