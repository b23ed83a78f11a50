import { routemark, start, typeScriptProject } from '../../support/cli';
import { send, until } from '../../support/client';

const CONTROLLER = `import { ConstructorParam, createParamDecorator, createRouteDecorator, Get, Header, QueryParam, RouteGroup } from 'routemark';

const Roles = createRouteDecorator<string[]>('roles');
const CurrentUser = createParamDecorator(() => console.log('RAN'));
const Locale =
  createParamDecorator(() => console.log('RAN'));
const own = [createParamDecorator(function readTenant() {}), createParamDecorator(() => 1)];
const [Tenant, Nameless] = own;

class Tickets {
  find(id: number) { console.log('RAN'); return { id }; }
}
function findAgent() { console.log('RAN'); }

@Roles('<staff>')
@RouteGroup('/tickets/{id::int}')
export class TicketController {
  @Locale() locale: unknown;
  constructor(@ConstructorParam('id', { load: [Tickets, 'find'] }) ticket: object, @CurrentUser() user: unknown) {}

  @Get()
  show(
    @QueryParam('agent', { type: Number, load: findAgent }) agent: object,
    @Header('x-agent', { load: findAgent }) caller: object,
    @Tenant() tenant: unknown, @Nameless() other: unknown,
  ) {}
}`;

const cwd = typeScriptProject({ 'src/tickets.ts': CONTROLLER });

test('match names loaders and decorators, and runs none', async () => {
  const { stdout, stderr, status } = await routemark(cwd, 'match', 'src/tickets.ts', 'GET', '/tickets/7?agent=3');
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout.split('\n').map((line) => line.trim().replace(/ {2,}/g, ' | '))).toEqual(
    expect.arrayContaining([
      expect.stringMatching(/^middleware \| .*roles.*<staff>/),
      '1. | id | route, loaded by Tickets.find | 7',
      '2. | @CurrentUser | custom',
      'locale | @Locale',
      'agent | query, loaded by findAgent | 3',
      'x-agent | header, loaded by findAgent',
      'readTenant | custom',
      'custom | custom',
    ]),
  );
  expect(stdout).not.toContain('RAN');
});

test('a key that does not convert is a 400', async () => {
  const { stdout } = await routemark(cwd, 'match', 'src/tickets.ts', 'GET', '/tickets/7?agent=me', '--json');
  expect(JSON.parse(stdout).match.handlerArguments[0]).toEqual({
    name: 'agent',
    from: 'query',
    loader: 'findAgent',
    error: expect.stringContaining('agent'),
  });
});

test('the explorer names them too', async () => {
  const child = start(cwd, 'serve', 'src/tickets.ts', '--port=0', '--dev');
  await until(() => child.stdout.includes('Serving'));
  const port = Number(/127\.0\.0\.1:(\d+)/.exec(child.stdout)![1]);
  const { text } = await send(port, '/_routemark?url=/tickets/7%3Fagent=3');
  for (const shown of ['loaded by Tickets.find', 'loaded by findAgent', '@CurrentUser', '&lt;staff&gt;']) {
    expect(text).toContain(shown);
  }
  expect(child.stdout).not.toContain('RAN');
});
