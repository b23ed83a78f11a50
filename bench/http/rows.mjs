import { CORS, createText, listPaths } from './servers/shared.mjs';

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

const VALIDATED = { ...POST, refused: FAULTS.map((fault) => ({ body: { ...order, ...fault } })) };
const BOUNDARY = '----formdata-boundary-048216349057';
const UPLOAD = [
  `--${BOUNDARY}`,
  'Content-Disposition: form-data; name="title"',
  '',
  'Orders of the year',
  `--${BOUNDARY}`,
  'Content-Disposition: form-data; name="file"; filename="orders.csv"',
  'Content-Type: text/csv',
  '',
  createText(215_000),
  `--${BOUNDARY}--`,
  '',
].join('\r\n');
const SIGNED_IN = { targets: ['/tickets/{id}'], headers: { authorization: 'Bearer agent' } };
const STRANGER = { headers: {}, statuses: [401] };

/** What is sent for each kind of work. Both servers must refuse the variations in `refused`. */
export const REQUESTS = {
  list: LIST,
  returns: LIST,
  conditional: { ...LIST, tagged: true },
  validate: VALIDATED,
  zod: VALIDATED,
  file: {
    targets: ['/assets/notes.txt'],
    sameHeaders: ['content-length', 'last-modified', 'accept-ranges'],
    refused: [
      { target: '/assets/missing.txt', statuses: [404] },
      { target: '/assets/..%2Fsecret.txt', statuses: [400, 403, 404] },
    ],
  },
  upload: {
    targets: ['/uploads'],
    headers: { 'content-type': `multipart/form-data; boundary=${BOUNDARY}` },
    body: UPLOAD,
  },
  guarded: { ...SIGNED_IN, refused: [STRANGER] },
  loaded: {
    ...SIGNED_IN,
    refused: [
      STRANGER,
      { headers: { authorization: 'Bearer guest' }, statuses: [403] },
      { target: '/tickets/0', statuses: [404] },
    ],
  },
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
  { name: 'conditional', ...FASTIFY, work: 'conditional' },
  { name: 'validate', ...FASTIFY, work: 'validate' },
  { name: 'validate-matches', ...FASTIFY, work: 'validate', variant: 'matches' },
  { name: 'zod', ...FASTIFY, work: 'zod' },
  { name: 'file', ...FASTIFY, work: 'file' },
  { name: 'upload', ...FASTIFY, work: 'upload' },
  { name: 'guarded', ...FASTIFY, work: 'guarded' },
  { name: 'loaded', ...FASTIFY, work: 'loaded' },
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
