// The loops of reading.ts and validation.ts, written out for one class. The engine makes them fast, because each
// statement meets one property and one rule only. They take the same steps in the same order, and leave whatever is
// unusual to those two. Names enter their code only as quoted strings.

import { generateFunction } from '../../../engine/support/generate-function';
import type { Check, ClassPlan, FieldPlan, GeneratedAssign, GeneratedCheck, RuledProperty } from './plans';

export function generateAssign({ inputFields }: ClassPlan): GeneratedAssign | undefined {
  const code = `function assign(reading, data, instance, path) {
    let value;
    ${inputFields.map(writeAssignment).join('\n')}
  }`;
  return generateFunction<GeneratedAssign>(code, { fields: inputFields });
}

function writeAssignment({ name, keys, plainType, mayBeAbsent }: FieldPlan, index: number): string {
  const anyType = `reading.assign(fields[${index}], data, instance, path, false);`;
  if (!plainType) return anyType;
  const key = JSON.stringify(keys[0]);
  const isFilled = mayBeAbsent && plainType === 'string' ? `&& value !== ''` : '';
  return `value = data[${key}];
    if (typeof value === '${plainType}' ${isFilled} && Object.hasOwn(data, ${key})) {
      try { instance[${JSON.stringify(name)}] = value; } catch (error) { reading.refuseKey(error, path, ${key}); }
    } else ${anyType}`;
}

export function generateCheck({ className, ruledProperties }: ClassPlan): GeneratedCheck | undefined {
  // Each has a variable of its own, which the engine takes for a constant.
  const given: Record<string, unknown> = { targetName: className };
  const refer = (value: unknown): string => {
    const variable = `given${Object.keys(given).length}`;
    given[variable] = value;
    return variable;
  };
  const code = `function check(validation, object, path) {
    let value, args, verdict;
    ${ruledProperties.map((property) => `if (validation.isFull) return; ${writeProperty(property, refer)}`).join('\n')}
  }`;
  return generateFunction<GeneratedCheck>(code, given);
}

function writeProperty(property: RuledProperty, refer: (value: unknown) => string): string {
  const { conditions, checks, nested } = property;
  const self = refer(property);
  if (!checks.every(isPlainCheck)) return `validation.checkProperty(object, ${self}, path, targetName);`;

  const name = JSON.stringify(property.name);
  const applies = conditions.map((condition) => `${refer(condition)}(object, value)`).join(' && ') || 'true';
  const steps = checks.map(
    (check) => `
      args = { targetName, property: ${name}, object, value, constraints: ${refer(check.rule.constraints)} };
      try { verdict = ${refer(check.wrapper)}.validate(value, args); } catch (error) { verdict = validation.judgeThrown(error, ${refer(check)}); }
      if (verdict !== true) validation.settle(${refer(check)}, args, verdict, ${self}, path);`,
  );
  if (nested) steps.push(`validation.checkNested(value, ${self}, path);`);
  return `value = object[${name}]; if (${applies}) { ${steps.join('')} }`;
}

function isPlainCheck({ rule, wrapper }: Check): boolean {
  return wrapper !== undefined && !rule.each && !rule.validateIf;
}
