import fc from 'fast-check';
import Negotiator from 'negotiator';
import { accepts, Reply } from 'routemark';
import { serve } from '../../support/serve';
import { open, TRANSPORTS } from '../../support/transports';

const TYPES = ['application/json', 'text/csv', 'text/html', 'text/html;level=1', 'application/vnd.api+json'];

describe.each(TRANSPORTS)('through $name', (transport) => {
  const opened = open(transport, {}, ({ router }) => {
    router.get('/', (ctx) => accepts(ctx, ...ctx.query.getAll('type')));
    router.get('/varies', (ctx) => new Reply(200, accepts(ctx, 'text/csv'), { vary: 'Cookie' }));
  });
  const ask = async (types: string[], accept?: string) =>
    (await opened).ask(`/?${new URLSearchParams(types.map((type): [string, string] => ['type', type]))}`, {
      headers: accept === undefined ? {} : { accept },
    });

  test.each([
    [undefined, 'application/json'],
    ['*/*', 'application/json'],
    ['TEXT/*', 'text/csv'],
    ['text/csv; charset=UTF-8', 'text/csv'],
    ['application/json;q=0.5, text/csv', 'text/csv'],
    ['*/*, application/json;q=0', 'text/csv'],
  ])('%s gives %s', async (accept, text) => {
    expect(await ask(['application/json', 'text/csv'], accept)).toMatchObject({ text, headers: { vary: 'Accept' } });
  });

  test('a 406 lists the types, and varies too', async () => {
    expect(await ask(['application/json', 'text/csv'], 'image/png')).toMatchObject({
      status: 406,
      headers: { vary: 'Accept' },
      json: { message: 'The Accept header takes none of: application/json, text/csv.' },
    });
  });

  test("the reply's own Vary stays", async () => {
    const { headers } = await (await opened).ask('/varies');
    expect(headers.vary!.split(', ').sort()).toEqual(['Accept', 'Cookie']);
  });

  test('it agrees with negotiator on any header, however broken', async () => {
    const range = fc.constantFrom(...TYPES, '*/*', 'text/*', 'image/png');
    const weight = fc.constantFrom('', '', ';q=0', ';q=0.3', '; q=0.8', ';q=x', ';a="b,c"', ';a="');
    const item = fc.oneof(
      { weight: 4, arbitrary: fc.tuple(range, weight).map((parts) => parts.join('')) },
      { weight: 1, arbitrary: fc.string() },
    );
    const header = fc.array(item, { maxLength: 4 }).map((items) => items.join(', ').trim());
    const property = fc.asyncProperty(fc.shuffledSubarray(TYPES, { minLength: 1 }), header, async (types, accept) => {
      const best = new Negotiator({ headers: { accept } }).mediaType(types);
      expect(await ask(types, accept)).toMatchObject(best ? { status: 200, text: best } : { status: 406 });
    });
    await fc.assert(property, { seed: Number(process.env.FUZZ_SEED ?? 5), numRuns: 150 });
  });
});

test.each([[[]], [['json']], [['text/*']], [[['text/csv']]]])(
  'the types %j are a mistake of the app',
  async (types) => {
    const { ask, logs } = await serve({}, (app) => app.router.get('/', (ctx) => accepts(ctx, ...(types as string[]))));
    expect((await ask('/')).status).toBe(500);
    expect(logs.error[0]!.message).toContain("as in accepts(ctx, 'application/json', 'text/csv')");
  },
);
