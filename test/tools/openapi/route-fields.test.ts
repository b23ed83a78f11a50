import { createApp, etag, Get, Post, Returns, type AppOptions, type RouteFields } from 'routemark';
import { openApi } from 'routemark/openapi';
import { recorder } from '../../support/serve';
import { validateOpenApi } from '../../support/validate-openapi';

async function documentOf(routes: RouteFields[], options: AppOptions = {}): Promise<any> {
  const app = await createApp({ logger: recorder().logger, ...options });
  app.router.add(routes.map((route) => ({ method: 'GET', handler() {}, ...route })));
  const document = openApi(app, { title: 'Shop', version: '1' });
  expect(await validateOpenApi(document)).toEqual({ valid: true });
  return document;
}

const listTypes = ({ responses }: any) =>
  Object.entries<any>(responses).map(([status, { content = {} }]) => [status, ...Object.keys(content)].join(' '));
const ERROR = 'default application/json';

test('the field status takes the place of 200', async () => {
  const { paths } = await documentOf([
    { path: '/any', status: 201 },
    { path: '/typed', status: 202, returns: { id: Number } },
    { path: '/none', status: 204 },
  ]);
  expect(listTypes(paths['/any'].get)).toEqual(['201 */*', ERROR]);
  expect(listTypes(paths['/typed'].get)).toEqual(['202 application/json', ERROR]);
  expect(listTypes(paths['/none'].get)).toEqual(['204', ERROR]);
});

test('a further media type stands beside the first', async () => {
  class Reports {
    @Get('/both')
    @Returns(String, { type: 'text/csv' })
    @Returns([{ id: Number }], { description: 'The rows' })
    @Returns(String, { type: 'text/plain' })
    @Returns(String, { type: 'text/html' })
    both() {}

    @Post('/only', { status: 201 })
    @Returns(String, { type: 'text/csv', description: 'A table' })
    only() {}
  }
  const { paths } = await documentOf([], { controllers: Reports });
  expect(listTypes(paths['/both'].get)).toEqual(['200 application/json text/csv text/plain text/html', ERROR]);
  expect(paths['/both'].get.responses[200].description).toBe('The rows');
  expect(paths['/only'].post.responses[201]).toEqual({
    description: 'A table',
    content: { 'text/csv': { schema: { type: 'string' } } },
  });
});

test('etag() adds a 304 to GET, and not to PUT', async () => {
  const { paths } = await documentOf([{ path: '/a', method: ['GET', 'PUT'], middleware: etag() }]);
  expect(listTypes(paths['/a'].get)).toEqual(['200 */*', '304', ERROR]);
  expect(listTypes(paths['/a'].put)).toEqual(['200 */*', ERROR]);
});

test('a signed route has its query keys and its refusals', async () => {
  const { paths } = await documentOf([{ path: '/pdf', signed: true }], { signingKeys: ['k'.repeat(32)] });
  expect(paths['/pdf'].get.parameters).toMatchObject([
    { name: 'signature', in: 'query', required: true },
    { name: 'expires', in: 'query', schema: { type: 'integer' } },
  ]);
  expect(listTypes(paths['/pdf'].get)).toEqual(['200 */*', '403 application/json', '410 application/json', ERROR]);
});

test('the default version keeps a shared template, and a warning tells of the others', async () => {
  const document = await documentOf(
    [
      { path: '/users', version: '2', name: 'new' },
      { path: '/users', version: ['0', '1'], name: 'old' },
      { path: '/teams', version: '2' },
      { path: '/ping' },
    ],
    { versions: { header: 'Api-Version', default: '1' } },
  );
  const header = (required: boolean, ...names: string[]) => [
    { name: 'Api-Version', in: 'header', required, schema: { type: 'string', enum: names } },
  ];
  expect(document.paths['/users'].get).toMatchObject({ operationId: 'old', parameters: header(false, '0', '1') });
  expect(document.paths['/teams'].get.parameters).toEqual(header(true, '2'));
  expect(document.paths['/ping'].get.parameters).toBeUndefined();
  expect(document['x-routemark-warnings']).toEqual([expect.stringMatching(/GET \/users is left out.*--for-version/)]);
});
