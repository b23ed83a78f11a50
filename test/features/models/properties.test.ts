import Ajv from 'ajv/dist/2020';
import addFormats from 'ajv-formats';
import { instanceToPlain, plainToInstance } from 'class-transformer';
import { validate, type ValidationError } from 'class-validator';
import fc from 'fast-check';
import { Get, json, Returns } from 'routemark';
import { openApi } from 'routemark/openapi';
import {
  askedGroups,
  buildClasses,
  choices,
  classSpecs,
  forgetRules,
  makeInstance,
  makeJson,
  RUNS,
  TIMEOUT,
} from '../../support/classes';
import { inbox } from '../../support/inbox';
import { recordedApp } from '../../support/serve';

const INFO = { title: 't', version: '1' };
const VALUES_PER_CLASS = 5;

/** Classes by name, and no key for `undefined`. */
function describeValue(value: any): unknown {
  if (typeof value !== 'object' || value === null || value instanceof Date) return value;
  if (value instanceof Map) return { map: [...value].map(describeValue) };
  if (value instanceof Set) return { set: [...value].map(describeValue) };
  if (Array.isArray(value)) return value.map(describeValue);
  const entries = Object.entries(value).flatMap(([key, inner]) =>
    inner === undefined ? [] : [[key, describeValue(inner)]],
  );
  return { [value.constructor.name]: Object.fromEntries(entries) };
}

function listMessages(errors: ValidationError[], above = ''): string[] {
  return errors.flatMap(({ property, constraints = {}, children = [] }) => [
    ...Object.values(constraints).map((message) => `${above}${property}: ${message}`),
    ...listMessages(children, `${above}${property}.`),
  ]);
}

function compile(document: any, schema: object) {
  const ajv = addFormats(new Ajv({ strict: false, validateSchema: false, meta: false, code: { optimize: false } }));
  return ajv.compile({ ...schema, components: document.components });
}

const usableSpecs = classSpecs.map((specs) =>
  specs.map((spec, position) => ({
    ...spec,
    properties: spec.properties.map((each, index) => ({
      ...each,
      // A class that declares no property is refused at start.
      ...(index === 0 && (spec.excludesAll || each.getter) && { condition: 'optional' as const }),
      // class-transformer throws on a key that is an inherited getter.
      ...(specs[position + 1]?.extendsPrevious && { getter: undefined }),
      // class-transformer lets a client set a renamed member of any group, and routemark does not.
      ...(each.expose?.renamed && { expose: { ...each.expose, groups: undefined } }),
    })),
  })),
);

test(
  'the reader gives what plainToInstance and validate give',
  async () => {
    const seen = { taken: 0, refused: 0 };
    const property = fc.asyncProperty(usableSpecs, askedGroups, choices, async (specs, groups, pick) => {
      forgetRules();
      const built = buildClasses(specs);
      const { json: post } = await inbox(built.type, { groups });
      for (let count = 0; count < VALUES_PER_CLASS; count++) {
        const data = makeJson(built, pick);
        const expected = plainToInstance(built.type, JSON.parse(JSON.stringify(data)), {
          groups,
          exposeUnsetFields: false,
        });
        const errors = await validate(expected, { groups, forbidUnknownValues: false });
        const { status, value, issues } = await post(data);
        seen[status === 204 ? 'taken' : 'refused']++;

        expect({ data, isTaken: status === 204, issues }).toMatchObject({ isTaken: errors.length === 0 });
        if (status === 204)
          expect({ data, value: describeValue(value) }).toEqual({ data, value: describeValue(expected) });
        const messages =
          status === 422 && issues.map(({ path, message }: any) => `${path.replaceAll('_key', '')}: ${message}`);
        if (messages)
          expect({ data, messages: messages.sort() }).toEqual({ data, messages: listMessages(errors).sort() });
      }
    });
    await fc.assert(property, RUNS);
    expect(Math.min(seen.taken, seen.refused)).toBeGreaterThan(100);
  },
  TIMEOUT,
);

test(
  'the writer gives what instanceToPlain gives, with and without @Returns',
  async () => {
    const property = fc.asyncProperty(classSpecs, askedGroups, choices, async (specs, groups, pick) => {
      forgetRules();
      // class-transformer drops the tag of a class with @Exclude(), and routemark always sends it.
      const isTagged = specs.some(({ properties }) => properties.some(({ kind }) => kind === 'tagged'));
      const built = buildClasses(
        specs.map((spec) => ({
          ...spec,
          excludesAll: isTagged ? undefined : spec.excludesAll,
          // A getter that nothing exposes is sent under @Returns, which lists it, and by nothing else.
          properties: spec.properties
            .map((each) => ({ ...each, getter: undefined }))
            .concat({
              ...spec.properties[0]!,
              getter: true as any,
              exclude: undefined,
              expose: { renamed: true, direction: {}, groups: undefined },
            }),
        })),
      );
      let instance: object;
      class Outbox {
        @Get('/') @Returns(built.type, { groups }) show() {
          return instance;
        }
      }
      const { app } = await recordedApp({ controllers: Outbox });
      for (let count = 0; count < VALUES_PER_CLASS; count++) {
        instance = makeInstance(built, pick);
        const plain = JSON.parse(json(instance).body as string);
        const declared = await (await app.fetch(new Request('http://localhost/'))).json();
        // It writes tags into the instance, so it comes last.
        const expected = (asked: string[]) => JSON.parse(JSON.stringify(instanceToPlain(instance, { groups: asked })));
        expect(plain).toEqual(expected([]));
        expect(declared).toEqual(expected(groups));
      }
    });
    await fc.assert(property, RUNS);
  },
  TIMEOUT,
);

test(
  'a JSON Schema takes a body exactly when the reader does, unless a warning says why not',
  async () => {
    const seen = { taken: 0, refused: 0 };
    // Most classes would get a warning, so what always gets one is kept rare.
    const mostlyExact = fc.tuple(usableSpecs, fc.nat(9)).map(([specs, chance]) =>
      specs.map((spec) => ({
        ...spec,
        properties: spec.properties.map((each) => ({
          ...each,
          // The one standing exception: a list of instances is described as flat.
          collection:
            each.collection === 'lists' || each.collection === 'set' || each.collection === 'map'
              ? each.kind === 'date'
                ? each.collection.replace('lists', 'list')
                : 'list'
              : each.collection,
          ...(chance > 0 && { transforms: undefined, typed: false, getter: undefined, exclude: undefined }),
          ...(chance > 0 && each.condition === 'validateIf' && { condition: 'none' }),
          ...(chance > 0 && ['string', 'number', 'boolean'].includes(each.kind) && { collection: 'none' }),
        })),
      })),
    );
    const property = fc.asyncProperty(
      mostlyExact,
      askedGroups,
      fc.boolean(),
      choices,
      async (specs: any, groups, partial, pick) => {
        forgetRules();
        const built = buildClasses(specs);
        const { app, json: post } = await inbox(built.type, { groups, partial });
        const document: any = openApi(app, INFO);
        if (document['x-routemark-warnings']) return;
        const fits = compile(document, document.paths['/'].post.requestBody.content['application/json'].schema);
        for (let count = 0; count < 4 * VALUES_PER_CLASS; count++) {
          const data = makeJson(built, pick, true);
          if (/\[\[|,\[|"k\d":\[/.test(JSON.stringify(data))) continue;
          const { status, issues } = await post(data);
          seen[status === 204 ? 'taken' : 'refused']++;
          expect({ data, issues, fits: fits(data), errors: fits.errors }).toMatchObject({ fits: status === 204 });
        }
      },
    );
    await fc.assert(property, RUNS);
    expect(Math.min(seen.taken, seen.refused)).toBeGreaterThan(100);
  },
  TIMEOUT,
);
