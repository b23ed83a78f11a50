import type { Param } from '../pattern/pattern';
import { NUMERIC_TYPES } from '../pattern/types';
import { isThenable } from '../support/promises';
import { isFromRoute } from '../values/text-value';
import type { ValuePlan } from '../values/value-plan';
import type { PathNames } from './paths';
import { defaultKeyword, patternKeyword, SCALAR_SCHEMAS, type Json, type SchemaOutput } from './schemas';

const DIGITS = /^(?:-\?)?(?:\\d|\[0-9\])\+$/;
// OpenAPI ignores a parameter of one of these names.
const RESERVED_HEADERS = ['accept', 'content-type', 'authorization'];

export function describeParameters(names: PathNames, values: readonly ValuePlan[], sink: SchemaOutput): Json[] {
  const inPath = [...names].map(([param, name]) => {
    const value = values.find(({ declaration }) => isFromRoute(declaration) && declaration.name === param.name);
    return { name, in: 'path', required: true, schema: pathSchema(param, value, sink) };
  });
  return [...inPath, ...values.map((value) => otherParameter(value, sink)).filter((each) => each !== undefined)];
}

function pathSchema({ name, requirement, type }: Param, value: ValuePlan | undefined, sink: SchemaOutput): Json {
  const schema = value ? valueSchema(value, sink) : SCALAR_SCHEMAS.get(NUMERIC_TYPES.has(type) ? Number : String)!;
  if (!requirement) return { ...schema };
  if (requirement.spanning) sink.warn(`"${name}" may span segments, and is described as one`);
  const { source, flags } = requirement.regex;
  return {
    ...schema,
    ...(schema.type === 'number' && DIGITS.test(source) && { type: 'integer' }),
    ...patternKeyword(
      new RegExp(source.includes('|') ? `^(?:${source})$` : `^${source}$`, flags),
      `"${name}"`,
      sink.warn,
    ),
  };
}

function otherParameter(value: ValuePlan, sink: SchemaOutput): Json | undefined {
  const { decorator, name, options } = value.declaration;
  if (decorator !== 'QueryParam' && decorator !== 'Header') return undefined;
  if (decorator === 'Header' && RESERVED_HEADERS.includes(name!.toLowerCase())) {
    sink.warn(`the header ${name} is left out, as it cannot be a parameter`);
    return undefined;
  }
  const fallback = options.default ?? value.initial?.();
  return {
    name,
    in: decorator === 'Header' ? 'header' : 'query',
    required: fallback === undefined && options.default !== null && !options.optional && !takesNothing(value),
    schema: { ...valueSchema(value, sink), ...defaultKeyword(fallback) },
  };
}

function valueSchema({ type, declaration: { name, options } }: ValuePlan, { schemas, warn }: SchemaOutput): Json {
  if (options.schema) return schemas.convert(options.schema, 'input', `"${name}"`, warn);
  const [item] = [type].flat();
  const schema = { ...SCALAR_SCHEMAS.get(item) };
  return Array.isArray(type) ? { type: 'array', items: schema } : schema;
}

/** A schema may be optional, or have a default of its own. */
function takesNothing({ declaration: { options } }: ValuePlan): boolean {
  const result = options.schema?.['~standard'].validate(undefined);
  if (isThenable(result)) result.then(undefined, () => undefined);
  return result !== undefined && !isThenable(result) && !result.issues;
}
