import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { openApi } from 'routemark/openapi';
import { generateClient } from '../../../src/tools/client/generate';
import { SchemaTypes } from '../../../src/tools/client/schema-types';
import { installed, ROOT, startNode } from '../../support/child';
import { askedGroups, buildClasses, choices, classSpecs, forgetRules, makeJson, TIMEOUT } from '../../support/classes';
import { compileFile } from '../../support/compile';
import { inbox } from '../../support/inbox';
import { project, write } from '../../support/project';
import { recordedApp } from '../../support/serve';

const OPTIONS = { strict: true, noEmit: true, noUnusedLocals: true, skipLibCheck: true, module: 'preserve', types: [] };
const PASSED = { status: 0, stdout: '' };
const SAME = 'type Same<A, B> = [A, B] extends [B, A] ? (unknown extends A ? (unknown extends B ? 1 : 0) : 1) : 0;';

const refer = (name: string) => ({ $ref: `#/components/schemas/${name}` });
const object = (properties: object, required = Object.keys(properties)) => ({ type: 'object', properties, required });
const answer = (schema: object) => ({ 200: { description: 'OK', content: { 'application/json': { schema } } } });

/** The client and the document of an app that has only these fields of a document. */
async function generate(openapi: object) {
  const { app } = await recordedApp({ cwd: project(), openapi });
  return { ...(await generateClient(app)), document: openApi(app) };
}

test(
  'the types are those of openapi-typescript',
  async () => {
    const schemas = {
      Scalars: object({ a: { type: 'string' }, b: { type: 'integer' }, c: { type: ['boolean', 'null'] } }, ['a']),
      Choice: { enum: ['a', 1, null, true] },
      Constant: { const: -1.5 },
      List: { type: 'array', items: { anyOf: [refer('Choice'), refer('Scalars')] } },
      Pair: { type: 'array', prefixItems: [{ type: 'string' }, { type: 'number' }] },
      Map: { type: 'object', additionalProperties: { type: 'number' } },
      Tree: object({ children: { type: 'array', items: refer('Tree') } }),
      Tagged: { oneOf: ['a', 'b'].map((tag) => ({ allOf: [refer('Scalars'), object({ tag: { const: tag } })] })) },
      Any: {},
    };
    const parameters = [
      { name: 'id', in: 'path', required: true, schema: { type: 'integer' } },
      { name: 'X-Key', in: 'header', required: true, schema: { type: 'string' } },
      { $ref: '#/components/parameters/Page' },
    ];
    const requestBody = { required: true, content: { 'application/json': { schema: refer('Tagged') } } };
    const responses = { ...answer(refer('List')), 204: { description: 'None' } };
    const { text, document } = await generate({
      components: { schemas, parameters: { Page: { name: 'page', in: 'query', schema: refer('Choice') } } },
      paths: { '/a/{id}': { put: { parameters, requestBody, responses } } },
    });
    const places = [
      ...Object.keys(schemas).map((name) => `components['schemas']['${name}']`),
      "paths['/a/{id}']['put']",
    ];
    const lines = places.map((place) => `1 satisfies Same<ours.${place}, theirs.${place}>;`);
    const imports = "import type * as ours from './ours'; import type * as theirs from './theirs';";
    const files = {
      'ours.ts': text,
      'api.json': JSON.stringify(document),
      'same.ts': [imports, SAME, ...lines].join('\n'),
    };
    const cwd = installed(files, ['openapi-fetch']);
    await startNode([join(ROOT, 'node_modules/openapi-typescript/bin/cli.js'), 'api.json', '-o', 'theirs.ts'], cwd)
      .exited;
    expect(compileFile(cwd, 'same.ts', OPTIONS)).toEqual(PASSED);
  },
  TIMEOUT,
);

test(
  'names and descriptions stay text',
  async () => {
    const texts = [
      '*/ oops /*',
      '"\'`${a}\\',
      'a\nb\r\nc\u2028d',
      '__proto__',
      'constructor',
      'Blob',
      'paths',
      'a.b',
      'a-b',
    ];
    texts.push('1', '', 'a/b~', 'a | b', 'é', '@ts-expect-error', '\n@ts-expect-error');
    const describe = (text: string) => ({
      ...object({ [text]: { const: text, description: text, default: text } }),
      description: text,
    });
    const schemas = Object.fromEntries(texts.map((text) => [text, describe(text)]));
    const get = (text: string) => ({
      summary: text,
      parameters: [{ name: text, in: 'query', required: true, content: { 'application/json': {} } }],
      responses: answer(describe(text)),
    });
    const paths = Object.fromEntries(texts.map((text) => [`/${text}`, { get: get(text) }]));
    const { text, warnings } = await generate({ components: { schemas }, paths });
    const lines = texts
      .map((each) => JSON.stringify(each))
      .flatMap((quoted) => [
        `1 satisfies Same<components['schemas'][${quoted}], { ${quoted}: ${quoted} }>;`,
        `createClient().GET("/${quoted.slice(1)}, { params: { query: { ${quoted}: 1 } } });`,
      ]);
    const use = ["import { createClient, type components } from './api';", SAME, ...lines].join('\n');
    const cwd = installed({ 'api.ts': text, 'use.ts': use }, ['openapi-fetch']);
    expect([warnings, compileFile(cwd, 'use.ts', OPTIONS)]).toEqual([[], PASSED]);
  },
  TIMEOUT,
);

test('what cannot be expressed is unknown, with a warning that names the route', async () => {
  const schema = object({ far: { $ref: 'other.json#/Far' }, odd: { type: 'file' } });
  const { text, warnings } = await generate({ paths: { '/a': { get: { responses: answer(schema) } } } });
  expect(text).toMatch(/far: unknown;\s+odd: unknown;/);
  expect(warnings).toEqual([
    expect.stringMatching(/^GET \/a: other\.json/),
    expect.stringMatching(/^GET \/a: .*"file"/),
  ]);
});

test(
  'the client of an app without routes compiles',
  async () => {
    const cwd = installed({ 'api.ts': (await generate({})).text }, ['openapi-fetch']);
    expect(compileFile(cwd, 'api.ts', OPTIONS)).toEqual(PASSED);
  },
  TIMEOUT,
);

test(
  'with generated classes, the server accepts whatever the types allow',
  async () => {
    // No type says "a date" or "at least 5", so only the rules of shape stay.
    const ofShape = classSpecs.map((specs) =>
      specs.map((spec) => ({
        ...spec,
        properties: spec.properties.map((each) => ({
          ...each,
          kind: each.kind === 'date' || each.kind === 'chosen' ? 'string' : each.kind,
          rules: each.rules.map((rule) => ({ ...rule, pick: 0 })),
          initialized: each.initialized && each.collection === 'none',
          condition: each.condition === 'validateIf' ? 'none' : each.condition,
          transforms: undefined,
        })),
      })),
    );
    const samples = fc.sample(fc.tuple(ofShape, askedGroups, fc.boolean(), choices), { seed: 37, numRuns: 80 });
    const cwd = project();
    const sent: { place: string; data: unknown; issues: unknown }[] = [];
    for (const [index, [specs, groups, partial, pick]] of samples.entries()) {
      forgetRules();
      const built = buildClasses(specs as any);
      const { app, json: post } = await inbox(built.type, { groups, partial });
      const document: any = openApi(app, { title: 't', version: '1' });
      // The document warns that it cannot describe such a class.
      if (/left out/.test(document['x-routemark-warnings'])) continue;
      const types = new SchemaTypes(document);
      const body = types.write(document.paths['/'].post.requestBody.content['application/json'].schema, () => {});
      // Nor does a type say "a whole number".
      const values = Array.from({ length: 12 }, () =>
        JSON.stringify(makeJson(built, pick, true)).replaceAll('1.5', '2'),
      );
      const aliases = [...types.aliases].map(([name, type]) => `type ${name} = ${type};`);
      // Through a variable, a value may have more fields than its type.
      const lines = values.map(
        (value, line) => `const v${line} = ${value.replace(/"tag\d"/g, '$& as const')}; v${line} satisfies ${body};`,
      );
      write(cwd, { [`${index}.ts`]: [...lines, ...aliases, 'export {};'].join('\n') });
      for (const [line, value] of values.entries()) {
        const { status, issues, message } = await post(JSON.parse(value));
        sent.push({
          place: `\n${index}.ts(${line + 1},`,
          data: value,
          issues: status === 204 ? undefined : (issues ?? message),
        });
      }
    }
    write(cwd, {
      'all.ts': readdirSync(cwd)
        .map((file) => `import './${file.replace('.ts', '')}';`)
        .join('\n'),
    });
    const errors = `\n${compileFile(cwd, 'all.ts', { ...OPTIONS, noUnusedLocals: false, lib: ['es2022'] }).stdout}`;
    const allowed = sent.filter(({ place }) => !errors.includes(place));
    expect(allowed.filter(({ issues }) => issues)).toEqual([]);
    expect(Math.min(allowed.length, sent.length - allowed.length)).toBeGreaterThan(100);
  },
  TIMEOUT,
);
