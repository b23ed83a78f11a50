import type { BodyOptions } from '../../../core/decorators/values';
import { GROUPS, VALUE_RULES } from '../../../engine/declarations/value-options';
import { fault } from '../../../engine/errors/faults';
import { checkOptions } from '../../../engine/errors/option-errors';
import { collectFields } from '../../multipart/form';
import { FLAG, FUNCTION, type Rules } from '../../../engine/support/option-rules';
import { planWholeValue, type DeclaredValue, type ValuePlan } from '../../../engine/values/value-plan';
import { isUserClass } from '../value-type';
import type { Constraints } from './constraints';
import { planClassData, planSchemaData, type ReadData } from './data-value';

const QUERY_RULES: Rules = { type: FUNCTION, schema: VALUE_RULES.schema!, partial: FLAG, groups: GROUPS };

/** Plans `@Query`: the whole query, converted as a form is. */
export function planQueryValue(declared: DeclaredValue, constraints: Constraints): ValuePlan {
  const { declaration, declaredType, place } = declared;
  checkOptions('@Query option', QUERY_RULES, declaration.options, place);
  const { schema, partial, groups, type = declaredType } = declaration.options as BodyOptions;
  const fromQuery =
    (read: ReadData): ValuePlan['read'] =>
    (ctx) =>
      read(collectFields(ctx.query), true, ctx);

  if (schema) return planWholeValue(declared, undefined, fromQuery(planSchemaData(schema, 'query')));
  if (!isUserClass(type)) {
    const fix = "Name one, as in @Query(Search). For a single value, write @QueryParam('name').";
    throw fault('ERR_VALUE', '@Query needs a class or a schema', place(), fix);
  }
  const { reader, read, warnings } = planClassData(type, 'query', { partial, groups }, constraints, place);
  return { ...planWholeValue(declared, reader, fromQuery(read)), warnings };
}
