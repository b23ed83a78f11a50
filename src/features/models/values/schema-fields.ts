import { andThen } from '../../../engine/support/promises';
import { isPlainObject } from '../../../engine/support/type-guards';
import { getValidator, type Validate } from '../../../engine/values/run-schema';
import type { SchemaResult, StandardSchema } from '../../../engine/values/standard-schema';
import { expandAsSchemaReads } from './bracket-shapes';
import { readBrackets } from './brackets';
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
    const paths = result.issues.map(({ path = [] }) =>
      path.map((step) => String(typeof step === 'object' ? step.key : step)),
    );
    const blamed = new Set(paths.flatMap((path) => form.blame(path) ?? []));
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
