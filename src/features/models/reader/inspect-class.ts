import { fault, type Place } from '../../../engine/errors/faults';
import type { Warning } from '../../../engine/errors/warnings';
import type { Class } from '../../../engine/support/classes';
import { hasRule, isArrayRule, isCheck, RuleType } from '../class-rules';
import { lacksNestedClass, listFields, listItemClasses, type Field } from '../fields';
import type { ReaderPlans } from './plans';

// Rules that an absent value passes.
const TAKES_NOTHING = ['isEmpty', 'notEquals', 'isNotIn'];

/** Plans a class and all that it holds at start. Throws if one cannot be read, and finds what no request can satisfy. */
export function inspectClass(root: Class, plans: ReaderPlans, place: () => Place): Warning[] {
  const warnings: Warning[] = [];
  for (const type of listReadClasses(root, plans, place)) {
    const { model } = plans.get(type);
    const fields = listFields(model);
    // Under a class's @Exclude(), only a property with a decorator counts.
    const declaredCount = model.excludesAll ? model.properties.size : fields.length;
    if (declaredCount === 0) {
      const fix =
        'Give its properties an initializer or a decorator such as @Expose(), or take unchecked data with @Body(Object).';
      throw fault('ERR_VALUE', `The class ${type.name} declares no property`, place(), fix);
    }
    for (const field of fields) {
      const fix = explainUnsatisfiable(field);
      if (fix) {
        warnings.push({
          code: 'WARN_MISSING_VALUE',
          problem: `No request can give ${type.name}.${field.name} a value that its rules take`,
          places: [{ label: `${type.name}.${field.name}` }],
          fix,
        });
      }
    }
  }
  return warnings;
}

/** A class, and each that is built for its fields at any depth. */
export function listReadClasses(root: Class, plans: ReaderPlans, place?: () => Place): Set<Class> {
  const classes = new Set([root]);
  for (const type of classes) {
    const plan = plans.get(type);
    // A class that cannot be built fails here, where the place is known.
    listFields(plan.model, place);
    for (const field of plan.inputFields) {
      // A @Transform may build the class itself.
      if (field.transforms.length > 0 && !field.isConverted) continue;
      for (const inner of listItemClasses(field)) classes.add(inner);
    }
  }
  return classes;
}

function explainUnsatisfiable(field: Field): string | undefined {
  const { access, isWritable, initial, collection, rules, transforms } = field;
  if (!isWritable) return undefined;
  if (access === 'hidden') {
    const needsValue = rules.some((rule) => isCheck(rule) && !TAKES_NOTHING.includes(rule.name ?? ''));
    if (!needsValue || initial !== undefined || hasRule(rules, RuleType.condition)) return undefined;
    return 'It is excluded, or in a group that is not asked for. Add @Expose() or @IsOptional(), or give its rules that group.';
  }
  if (transforms.length > 0) return undefined;
  if (lacksNestedClass(field)) {
    return 'It has @ValidateNested, but its class cannot be seen. Name it with @Type(() => TheClass).';
  }
  if ((collection === 'set' || collection === 'map') && rules.some((rule) => !rule.each && isArrayRule(rule))) {
    return "class-validator's array rules refuse a Set or a Map. Declare it as an array.";
  }
  return undefined;
}
