import type { CheckProperties } from '../../../core/controllers/injection-hooks';
import type { Place } from '../../../engine/errors/faults';
import { HttpError } from '../../../engine/errors/http-errors';
import type { Warn } from '../../../engine/errors/warnings';
import type { Context } from '../../../engine/http/context';
import type { Class } from '../../../engine/support/classes';
import { andThen } from '../../../engine/support/promises';
import type { ValuePlan } from '../../../engine/values/value-plan';
import { findProperty, readModel, type PropertyModel } from '../class-model';
import { isBuiltInRule, isCheck, isOptionalRule, RuleType, type ClassRule } from '../class-rules';
import { convertScalar } from '../reader/convert-scalar';
import { planRules, ReaderPlans, type RuledProperty } from '../reader/plans';
import { Validation } from '../reader/validation';
import { inferValueType } from '../value-type';
import type { Constraints } from './constraints';

const RULES_FOR_ROWS: readonly unknown[] = ['isObject', 'isNotEmptyObject', 'isInstance'];
const AS_TEXT = { isText: true, isConverted: true };

/** Applies class-validator's rules to the properties of a controller that hold request values. */
export function planPropertyRules(
  type: Class,
  values: readonly ValuePlan[],
  constraints: Constraints,
  warn: Warn,
): CheckProperties {
  const model = readModel(type, 'input');
  const plans = new ReaderPlans([]);
  const check = (holder: object, properties: readonly RuledProperty[], ctx: Context): object | Promise<object> => {
    const validation = new Validation(plans, (record) => constraints.find(record, ctx));
    for (const property of properties) {
      // Whether a value may be absent is for its own decorator to say.
      if ((holder as Record<string, unknown>)[property.name] !== undefined) {
        validation.checkProperty(holder, property, '', type.name);
      }
    }
    return andThen(validation.finish(), (issues) => {
      if (issues.length === 0) return holder;
      throw new HttpError(400, `The request is not valid: ${issues[0]!.message}`, { issues });
    });
  };

  const ruled = values.flatMap(({ declaration: { decorator, property, name }, keyChecks, place }) => {
    if (!property || !model.properties.has(property)) return [];
    const declared = findProperty(model, property);
    const plan = (rules: readonly ClassRule[]): RuledProperty => ({
      ...planRules({ ...declared, rules }),
      key: name ?? property,
    });
    const keyRules = keyChecks ? listKeyRules(declared, place, warn) : [];
    if (keyRules.length > 0) {
      const ruledKey = [plan(keyRules)];
      // A key is text unless the path or an option says more, and `@IsInt()` asks whether that text is a number.
      const { item } = inferValueType({ ...declared, recordedType: undefined, rules: keyRules }, undefined);
      const convert = (key: unknown): unknown =>
        (item.kind === 'scalar' ? convertScalar(key, item.type, AS_TEXT) : undefined) ?? key;
      keyChecks!.push((key, ctx) =>
        check({ [property]: Array.isArray(key) ? key.map(convert) : convert(key) }, ruledKey, ctx),
      );
    }
    const rules = plan(declared.rules.filter((rule) => !keyRules.includes(rule)));
    // A body or a query has had the rules of its own class checked.
    return decorator === 'Body' || decorator === 'Query' ? { ...rules, nested: undefined } : rules;
  });
  return (instance, ctx) => check(instance, ruled, ctx);
}

/** Beside `load`, the library's own rules check the key. A function of the user's may guard the row, and so keeps it. */
function listKeyRules({ rules }: PropertyModel, place: () => Place, warn: Warn): ClassRule[] {
  const hasCondition = rules.some(
    (rule) => rule.validateIf ?? (rule.type === RuleType.condition && !isOptionalRule(rule)),
  );
  const checks = rules.filter((rule) => isCheck(rule) && !RULES_FOR_ROWS.includes(rule.name));
  const keyRules = hasCondition ? [] : checks.filter(isBuiltInRule);
  if (keyRules.length < checks.length) {
    warn({
      code: 'WARN_TYPE_MISMATCH',
      problem: 'Beside load, a custom rule or one with a condition checks the loaded row, and not its key',
      places: [place()],
      fix: 'Check the key with the option schema, or the row in the loader.',
    });
  }
  return keyRules;
}
