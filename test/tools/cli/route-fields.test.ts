import { join } from 'node:path';
import { ROOT, startNode } from '../../support/child';
import { routemark, start, typeScriptProject } from '../../support/cli';
import { send, until } from '../../support/client';
import { write } from '../../support/project';
import { validateOpenApi } from '../../support/validate-openapi';

jest.setTimeout(120_000);

const FILES = {
  'src/api.ts': `import { file, Get, Post, Put, respond, Returns, RouteGroup } from 'routemark';
class View { id = 0; }
interface Row { id: number; secret: string }
const row: Row = { id: 1, secret: 's' };
const isNew = Math.random() > 0.5;

@RouteGroup('/invoices', { name: 'invoices' })
export class Invoices {
  @Get('', { name: 'list' }) listAny() { return 'any'; }
  @Get('', { name: 'list2', version: '2' }) list2() { return [1]; }
  @Get('/old', { version: '1' }) old() { return 'old'; }
  @Get('/{id}/pdf', { name: 'pdf', signed: true }) pdf() { return respond(file('a.pdf'), { headers: {} }); }
  @Post('', { status: 201 }) create() { return { id: 1 }; }
  @Post('/quiet', { status: 202 }) quiet() {}
  @Post('/plain', { status: 201 }) plain() { return respond(Promise.resolve('made')); }
  @Put('/filtered') @Returns(View)
  async filtered() { return isNew ? respond(row, { status: row.id ? 201 : 200 }) : respond({ why: 'x' }, { status: 409 }); }
  @Put('/mixed') mixed() { return isNew ? respond([1]) : respond([1], { status: 201 }); }
  @Get('/csv') @Returns(String, { type: 'text/csv' }) csv() { return isNew ? [1] : respond('1'); }
}`,
  'src/app.ts': `export default {
  controllers: [{ from: 'src/api.ts', name: 'api' }],
  versions: { header: 'Api-Version', default: '1' },
  signingKeys: ['k'.repeat(32)],
};`,
};
const cwd = typeScriptProject(FILES, ['@swc/core', 'typescript', '@types']);
const run = (command: string, ...args: string[]) => routemark(cwd, command, 'src/app.ts', ...args);

describe('openapi --for-version', () => {
  let document: any;
  const responsesOf = (method: string, path: string) => document.paths[`/invoices${path}`][method].responses;
  beforeAll(async () => {
    document = JSON.parse((await run('openapi', '--for-version', '2')).stdout);
  });

  test('has the routes of that version, with its header', async () => {
    expect(await validateOpenApi(document)).toEqual({ valid: true });
    expect(document.paths['/invoices'].get).toMatchObject({
      operationId: 'api.invoices.list2',
      parameters: [{ name: 'Api-Version', in: 'header', required: true, schema: { enum: ['2'] } }],
    });
    expect(document.paths['/invoices/old']).toBeUndefined();
    expect(document['x-routemark-warnings']).toBeUndefined();
  });

  test.each([
    ['post', '', ['201 application/json']],
    ['post', '/quiet', ['202']],
    ['post', '/plain', ['201 text/plain']],
    ['put', '/filtered', ['200 application/json', '201 application/json', '409 application/json']],
    ['put', '/mixed', ['200 application/json', '201 application/json']],
    ['get', '/csv', ['200 application/json text/csv']],
    ['get', '/{id}/pdf', ['200 */*', '403 application/json', '410 application/json']],
  ])('infers the statuses of %s %s', (method, path, expected) => {
    const { default: _, ...responses } = responsesOf(method, path);
    const found = Object.entries<any>(responses).map(([status, { content = {} }]) => [status, ...Object.keys(content)]);
    expect(found.map((words) => words.join(' '))).toEqual(expected);
  });

  test('describes what respond sends by the filter, where there is one', () => {
    const schemaOf = (status: number) => responsesOf('put', '/filtered')[status].content['application/json'].schema;
    expect(schemaOf(201)).toEqual({ $ref: '#/components/schemas/View' });
    expect(schemaOf(409).properties).toEqual({ why: { type: 'string' } });
    expect(JSON.stringify(document)).not.toContain('secret');
  });
});

test('routes shows the fields, in columns that only their routes bring', async () => {
  const [all, some] = await Promise.all([run('routes'), run('routes', 'csv')]);
  expect(all.stdout).toMatch(/^METHOD +PATH +VERSION +STATUS +SIGNED +NAME/);
  for (const row of [/\/old +1 +- +- /, /\/quiet +- +202 +- /, /\/pdf +- +- +signed /]) expect(all.stdout).toMatch(row);
  expect(some.stdout).toMatch(/^METHOD +PATH +NAME/);
});

test('match takes a version, or else the default', async () => {
  const [usual, second, unknown] = await Promise.all([
    run('match', 'GET', '/invoices'),
    run('match', 'GET', '/invoices', '--for-version', '2'),
    run('match', 'GET', '/invoices', '--for-version', '3'),
  ]);
  expect(usual.stdout).toMatch(/handler +Invoices.listAny[^]*Invoices.list2 +version: it serves 2, not 1/);
  expect(second.stdout).toMatch(/handler +Invoices.list2[^]*version +2[^]*Invoices.listAny +lost on version/);
  expect(unknown).toMatchObject({ status: 2, stderr: expect.stringContaining('Known versions: 1, 2.') });
});

test('the explorer shows the fields, and explains a request of a version', async () => {
  const child = start(cwd, 'serve', 'src/app.ts', '--port=0', '--dev');
  try {
    await until(() => child.stdout.includes('Serving'));
    const port = Number(/127\.0\.0\.1:(\d+)/.exec(child.stdout)![1]);
    const { text } = await send(port, '/_routemark?url=/invoices&version=2');
    for (const shown of ['version 1', 'status 202', '>signed<', '<option selected>2']) expect(text).toContain(shown);
    expect(/winner[^]*?Invoices\.(\w+)/.exec(text.slice(text.indexOf('<h2>Winner')))![1]).toBe('list2');
    const missing = await send(port, '/invoices/old', { headers: { accept: 'text/html', 'api-version': '2' } });
    expect(missing).toMatchObject({ status: 404, text: expect.stringContaining('it serves 1, not 2') });
  } finally {
    child.process.kill('SIGTERM');
    await child.exited;
  }
});

test('types knows the names that are relative to a mount or a group', async () => {
  await run('types', '--out', 'src/routes.d.ts');
  write(cwd, {
    'src/use.ts': `import type { Context } from 'routemark';
export function link(ctx: Context) {
  ctx.url('.pdf', { id: 7 }, { expiresIn: 60 });
  ctx.url('.invoices.list');
  // @ts-expect-error
  ctx.url('.pdf');
  // @ts-expect-error
  ctx.url('.pfd', { id: 7 });
}`,
  });
  const { stdout } = await startNode([join(ROOT, 'node_modules/typescript/bin/tsc'), '--noEmit'], cwd).exited;
  expect(stdout).toBe('');
});
