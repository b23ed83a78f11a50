import type { CheckProperties } from '../../../core/controllers/injection-hooks';
import { HttpError } from '../../../engine/errors/http-errors';
import type { Class } from '../../../engine/support/classes';
import { andThen } from '../../../engine/support/promises';
import type { ValuePlan } from '../../../engine/values/value-plan';
import { findProperty, readModel } from '../class-model';
import { planRules, ReaderPlans } from '../reader/plans';
import { Validation } from '../reader/validation';
import type { Constraints } from './constraints';

/** Applies class-validator's rules to the properties of a controller that hold request values. */
export function planPropertyRules(
  type: Class,
  values: readonly ValuePlan[],
  constraints: Constraints,
): CheckProperties {
  const model = readModel(type, 'input');
  const ruled = values.flatMap(({ declaration: { decorator, property, name } }) => {
    if (!property || !model.properties.has(property)) return [];
    const rules = planRules(findProperty(model, property));
    // A body or a query has had the rules of its own class checked.
    return {
      ...rules,
      key: name ?? property,
      nested: decorator === 'Body' || decorator === 'Query' ? undefined : rules.nested,
    };
  });
  const plans = new ReaderPlans([]);

  return (instance, ctx) => {
    const validation = new Validation(plans, (record) => constraints.find(record, ctx));
    for (const property of ruled) {
      // Whether a value may be absent is for its own decorator to say.
      if ((instance as Record<string, unknown>)[property.name] !== undefined) {
        validation.checkProperty(instance, property, '');
      }
    }
    return andThen(validation.finish(), (issues) => {
      if (issues.length === 0) return instance;
      throw new HttpError(400, `The request is not valid: ${issues[0]!.message}`, { issues });
    });
  };
}
