import { debug } from '../../../engine/support/debug';
import { andThen, ignore, isThenable } from '../../../engine/support/promises';
import { isPlainObject } from '../../../engine/support/type-guards';
import { getValidator, type Validate } from '../../../engine/values/run-schema';
import { listSteps, type SchemaResult, type StandardSchema } from '../../../engine/values/standard-schema';
import { DIGITS, readBrackets, type NumberedGroup, type Shape, type Shaper } from './brackets';
import { SentValue } from './sent-value';

/** Each round tries a new meaning for every refused value at once, so only a form that is made for it needs more. */
const MOST_ROUNDS = 16;

/**
 * Validates a form or a query. A list of one looks like a single value there, a JSON part like a file, a ticked box
 * behind a hidden field like a list, and no answer like an empty string. A schema does not tell what it expects, so each
 * value that it refuses is tried in its other meanings.
 */
export function validateFields(schema: StandardSchema, fields: unknown): SchemaResult | Promise<SchemaResult> {
  const validate = getValidator(schema);
  return andThen(validate(fields), (first) =>
    first.issues || holdsBlank(fields) ? tryOtherMeanings(validate, new SentValue(fields), first) : first,
  ) as SchemaResult | Promise<SchemaResult>;
}

export function expandName(fields: readonly [string, string][], name: string, schema?: StandardSchema): unknown {
  return schema
    ? expandAsSchemaReads(schema, (shaper) => readBrackets(fields, name, shaper))
    : readBrackets(fields, name);
}

async function tryOtherMeanings(validate: Validate, form: SentValue, first: SchemaResult): Promise<SchemaResult> {
  const values = form.list();
  const describeMeanings = (): string => values.map(({ meaning }) => meaning).join();
  const results = new Map([[describeMeanings(), first]]);
  let refusal: SchemaResult | undefined;
  let hasProbed = false;

  for (let round = 0; round < MOST_ROUNDS; round++) {
    const fields = form.build();
    const meanings = describeMeanings();
    const result = results.get(meanings) ?? (await validate(fields));
    results.set(meanings, result);
    if (!result.issues) {
      if (!form.correct(result.value)) return result;
      continue;
    }
    refusal = result;
    const blamed = new Set(result.issues.flatMap((issue) => form.blame(listSteps(issue)) ?? []));
    for (const value of blamed) value.tryNextMeaning();
    if (blamed.size > 0) continue;

    if (hasProbed) return result;
    hasProbed = true;
    const numbers = await findBlankNumbers(validate, form);
    if (numbers.size === 0) return result;
    for (const value of numbers) value.meaning = 'absent';
  }
  return refusal ?? first;
}

/**
 * A rule across fields, such as "max is above min", may have refused the 0 that a blank became. A refusal has no output
 * to show that, so the schema gets blanks that notice when they are made a number.
 */
async function findBlankNumbers(validate: Validate, form: SentValue): Promise<Set<SentValue>> {
  const numbers = new Set<SentValue>();
  let hasBlanks = false;
  const fields = form.build((blank) => {
    hasBlanks = true;
    debug('guess: whether a blank is a number, by running the schema on a stand-in');
    const toPrimitive = (hint: string): unknown => {
      if (hint !== 'number') return '';
      numbers.add(blank);
      return Number.NaN;
    };
    return { [Symbol.toPrimitive]: toPrimitive };
  });
  try {
    if (hasBlanks) await validate(fields);
  } catch {
    // A function of the user's expected text. The refusal stands.
  }
  return numbers;
}

function holdsBlank(sent: unknown): boolean {
  return sent === '' || ((Array.isArray(sent) || isPlainObject(sent)) && Object.values(sent).some(holdsBlank));
}

/**
 * In `qty[41]`, 41 may be an index or an id. A schema does not tell its types, but it looks into a value only if that
 * has the shape it wants. So each group is offered as the guess, and then the other way. One that the schema never
 * looks into keeps the guess.
 */
export function expandAsSchemaReads<T>(schema: StandardSchema, expand: (shaper: Shaper) => T): T {
  const settled = new Map<string, Shape>();
  const identify = ({ path }: NumberedGroup): string => path.join('][');

  for (let round = 0, idleRounds = 0; idleRounds < 2; round++) {
    let offered = 0;
    const settledBefore = settled.size;
    const sample = expand({
      isProbe: true,
      choose: (group) => settled.get(identify(group)) ?? (round % 2 === 0 ? group.guess : opposite(group.guess)),
      wrap(group, value) {
        const id = identify(group);
        if (settled.has(id)) return value;
        offered++;
        return watchReads(value, (shape) => {
          if (!settled.has(id)) settled.set(id, shape);
        });
      },
    });
    if (offered === 0) return sample;
    probe(schema, sample);
    if (settled.size - settledBefore === offered) break;
    idleRounds = settled.size === settledBefore ? idleRounds + 1 : 0;
  }
  return expand({ choose: (group) => settled.get(identify(group)) ?? group.guess });
}

function watchReads(value: object, report: (shape: Shape) => void): object {
  const shape = Array.isArray(value) ? 'list' : 'object';
  return new Proxy(value, {
    get(target, key) {
      if (typeof key === 'string' && (DIGITS.test(key) || (key === 'length' && shape === 'list'))) report(shape);
      return Reflect.get(target, key) as unknown;
    },
    // valibot's record takes a list too, and asks it for its keys.
    ownKeys(target) {
      report('object');
      return Reflect.ownKeys(target);
    },
  });
}

/** Runs a schema only to see what it reads. */
export function probe(schema: StandardSchema, sample: unknown): void {
  debug('guess: the shape of names with brackets, by what a schema reads of a sample');
  try {
    const result = getValidator(schema)(sample);
    if (isThenable(result)) result.then(ignore, ignore);
  } catch {
    // A transform may throw on a shape that was only tried. The run that counts is still to come.
  }
}

function opposite(shape: Shape): Shape {
  return shape === 'list' ? 'object' : 'list';
}
