import { join } from 'node:path';
import { Exclude } from 'class-transformer';
import { buildSync } from 'esbuild';
import * as v from 'valibot';
import * as yup from 'yup';
import { z } from 'zod';
import { ROOT } from '../../support/child';
import { project } from '../../support/project';
import { recordedApp } from '../../support/serve';

// ArkType is an ES module, which jest cannot require.
const outfile = join(project({}), 'arktype.cjs');
buildSync({ entryPoints: ['arktype'], absWorkingDir: ROOT, bundle: true, platform: 'node', outfile });
const { scope, type } = require(outfile);

async function reply(returns: any, value: unknown) {
  const { app, logs } = await recordedApp({
    locators: [{ locate: (router: any) => void router.add({ path: '/', returns, handler: () => value }) }],
  });
  return { sent: await (await app.fetch(new Request('http://localhost/'))).json(), warnings: logs.warn };
}

class Row {
  readonly #data = { name: 'Kim', hash: 'h' };
  get name() {
    return this.#data.name;
  }
  toJSON() {
    return this.#data;
  }
}

class Member {
  name = 'Kim';
  @Exclude() hash = 'h';
}

const KIM = { name: 'Kim' };
const STORED = { name: 'Kim', hash: 'h' };
const ark = type({ name: 'string' });
const named = yup.object({ name: yup.string() });

describe.each([
  ['ArkType', ark, type({ one: ark, many: ark.array(), pair: [ark, 'number'], 'none?': ark.or('null') })],
  [
    'yup',
    named,
    yup.object({
      one: named.strict(),
      many: yup.array(yup.lazy(() => named)),
      pair: yup.tuple([named, yup.number()]),
      none: named.nullable(),
    }),
  ],
])('@Returns with %s', (_, flat, nested) => {
  test('sends only the declared fields at every depth, and leaves the value as it was', async () => {
    const value = { ...STORED, one: STORED, many: [STORED], pair: [STORED, 1], none: null };
    const before = structuredClone(value);
    expect(await reply(nested, value)).toEqual({
      sent: { one: KIM, many: [KIM], pair: [KIM, 1], none: null },
      warnings: [],
    });
    expect(value).toEqual(before);
  });

  test('reads the getters of a row, and not its toJSON', async () => {
    expect((await reply({ rows: [flat] }, { rows: [new Row()] })).sent).toEqual({ rows: [KIM] });
  });
});

const tree = scope({ node: { name: 'string', 'children?': 'node[]' } }).export().node;
const tagged = type({ kind: "'guest'" }).or({ kind: "'admin'", 'hash?': 'string' });

test.each<[string, unknown, unknown, unknown]>([
  [
    'a tagged union',
    tagged.array(),
    [
      { kind: 'guest', hash: 'h' },
      { kind: 'admin', hash: 'h' },
    ],
    [{ kind: 'guest' }, { kind: 'admin', hash: 'h' }],
  ],
  ['a union with a Date', ark.or('Date').array(), [STORED, new Date(0)], [KIM, new Date(0).toJSON()]],
  ['a record', type({ '[string]': ark }), { a: STORED }, { a: KIM }],
  ['keys by a pattern', type({ '[/^n/]': 'string' }), STORED, KIM],
  ['a recursive type', tree, { ...STORED, children: [STORED] }, { ...KIM, children: [KIM] }],
  ['a narrowed type', ark.narrow(() => true), STORED, KIM],
  ['a pipe of text', type({ name: type('string').pipe((text: string) => text.length) }), STORED, { name: 3 }],
  ['a pipe with a declared end', ark.pipe((row: object) => row).to(ark), STORED, KIM],
  ["ArkType's any data", type({ data: 'object' }), { data: STORED }, { data: STORED }],
  ["yup's any data", yup.object({ data: yup.object() }), { data: STORED }, { data: STORED }],
  ['an excluded field', type({ name: 'string', hash: 'string' }), new Member(), KIM],
  ['zod', z.object({ name: z.string() }), STORED, KIM],
  ['valibot', v.object({ name: v.string() }), STORED, KIM],
])('@Returns knows the fields of %s', async (_, schema, value, sent) => {
  expect(await reply(schema, value)).toEqual({ sent, warnings: [] });
});

test.each([
  [
    'a library that tells nothing',
    { '~standard': { version: 1, vendor: 'own', validate: (value: unknown) => ({ value }) } },
  ],
  ['a pipe deep inside', type({ rows: ark.pipe((row: object) => row).array() })],
  ['a pipe that is given an object', ark.pipe((row: object) => ({ ...row }))],
])('the start warns of %s', async (_, schema) => {
  const { warnings } = await reply([schema], []);
  expect(warnings).toEqual([expect.stringMatching(/does not tell all its fields[^]*WARN_UNRULED_FIELD/)]);
});
