// Builds and checks in one pass, and can only accept. At the first doubt it gives up, and reading.ts and validation.ts
// start again and decide. Of the user's code it runs only constructors, in their order, so the instances serve again.
// Names enter its code only as quoted strings.

import type { Class } from '../../../engine/support/classes';
import { generateFunction } from '../../../engine/support/generate-function';
import { ignore, isThenable } from '../../../engine/support/promises';
import { isPlainObject } from '../../../engine/support/type-guards';
import { isOptionalRule, RuleType } from '../class-rules';
import { listFields } from '../fields';
import { MODEL_LIMITS } from '../limits';
import { convertScalar } from './convert-scalar';
import { isLibraryCheck, writeProof, type Refer } from './inline-rules';
import { listReadClasses } from './inspect-class';
import type { Check, ClassPlan, FieldPlan, ReaderPlans, RuledProperty } from './plans';
import { askConstraint } from './validation';

/** Gives `undefined` in doubt. It adds each instance that it makes to `built`. */
export type QuickRead = (data: unknown, isText: boolean, built: object[]) => unknown;

const PLAIN_TYPES = new Map<unknown, string>([
  [String, 'string'],
  [Number, 'number'],
  [Boolean, 'boolean'],
]);

/** Nothing if a class runs code of the user's while it is read, or if code generation is disallowed. */
export function generateQuickRead(root: Class, plans: ReaderPlans, isList = false): QuickRead | undefined {
  const classPlans = [...listReadClasses(root, plans)].map((type) => plans.get(type));
  if (!classPlans.every(isSimple)) return undefined;

  // Each has a variable of its own, which the engine takes for a constant.
  const variables = new Map<unknown, string>();
  const refer: Refer = (value) => {
    if (!variables.has(value)) variables.set(value, `given${variables.size}`);
    return variables.get(value)!;
  };
  const readRoot = `value = read_${refer(root)}(value, isText, built); if (value === undefined) return;`;
  const code = `(() => {
    ${classPlans.map((plan) => writeClass(plan, refer)).join('\n')}
    return (value, isText, built) => { ${isList ? writeList(readRoot) : readRoot} return value; };
  })()`;
  const given = Object.fromEntries([...variables].map(([value, variable]) => [variable, value]));
  return generateFunction<QuickRead>(code, { ...given, isPlainObject, convertScalar, askLibrary });
}

function isSimple({ model, inputFields, ruledProperties, needsLibrary }: ClassPlan): boolean {
  const ruled = listFields(model).filter(({ rules }) => rules.length > 0);
  return (
    !needsLibrary &&
    inputFields.every(isSimpleField) &&
    ruled.every(({ isAccessor }) => !isAccessor) &&
    ruledProperties.every(({ checks }) => checks.every(isLibraryCheck)) &&
    ruled.every(({ rules }) => rules.every((rule) => rule.type !== RuleType.condition || isOptionalRule(rule)))
  );
}

function isSimpleField(field: FieldPlan): boolean {
  if (field.isAccessor || field.transforms.length > 0 || field.refusesPlainObjects) return false;
  if (field.collectionClass || field.collection === 'set' || field.collection === 'map') return false;
  return ['scalar', 'class', 'freeForm', 'unknown'].includes(field.item.kind);
}

function writeClass(plan: ClassPlan, refer: Refer): string {
  const type = refer(plan.model.type);
  return `function read_${type}(data, isText, built) {
    if (!isPlainObject(data)) return;
    let value, keyCount = 0;
    for (const key in data) keyCount++;
    if (keyCount > ${MODEL_LIMITS.boundKeys}) return;
    const instance = new ${type}();
    built.push(instance);
    if (instance.constructor !== ${type}) return;
    ${plan.inputFields.map((field, index) => `${writeField(field, refer)} const sent${index} = value;`).join('\n')}
    for (const name in instance) if (instance[name] === undefined) delete instance[name];
    ${plan.ruledProperties.map((property) => writeRules(property, plan, refer)).join('\n')}
    return instance;
  }`;
}

function writeField(field: FieldPlan, refer: Refer): string {
  const lookUps = field.keys
    .map((key) => JSON.stringify(key))
    .map((key) => `Object.hasOwn(data, ${key}) ? data[${key}] :`);
  const item = `if (isText && value === '') return; ${writeItem(field, refer)} if (value === undefined) return;`;
  let read = item;
  if (field.isList) read = `if (isText && typeof value === 'string') value = [value]; ${writeList(item)}`;
  else if (field.collection === 'unknown' && !field.isCheckbox) {
    read = `if (Array.isArray(value)) { ${writeList(item)} } else { ${item} }`;
  }
  return `value = ${lookUps.join(' ')} undefined;
    if (value !== undefined) {
      if (value !== null) { ${read} } ${field.refusesNull ? 'else return;' : ''}
      try { instance[${JSON.stringify(field.name)}] = value; } catch { return; }
    }`;
}

function writeList(readItem: string): string {
  return `if (!Array.isArray(value)) return;
    const items = [];
    for (let index = 0, list = value; index < list.length; index++) { value = list[index]; ${readItem} items.push(value); }
    value = items;`;
}

/** In a form, an object may hold blanks or be a file. */
function writeItem({ item, isConverted }: FieldPlan, refer: Refer): string {
  if (item.kind === 'class') return `if (isText) return; value = read_${refer(item.type)}(value, false, built);`;
  if (item.kind === 'freeForm') return 'if (isText) return;';
  if (item.kind !== 'scalar') return `if (typeof value === 'object') return;`;
  const convert = `value = convertScalar(value, ${refer(item.type)}, { isText, isConverted: ${isConverted} });`;
  return PLAIN_TYPES.has(item.type) ? `if (typeof value !== '${PLAIN_TYPES.get(item.type)}') ${convert}` : convert;
}

function writeRules({ name, conditions, checks, nested }: RuledProperty, plan: ClassPlan, refer: Refer): string {
  const tests = checks.map((check) => `${writeProof(check, refer)} || askLibrary(${refer(check)}, instance, value)`);
  if (nested) {
    // The instances that were sent have been checked, but not those of an initializer.
    const index = plan.inputFields.findIndex((field) => field.name === name && field.holdsInstances);
    const isSent = index >= 0 && `value === sent${index}`;
    tests.push(`${isSent} || value === undefined || (Array.isArray(value) && value.length === 0)`);
  }
  const applies = conditions.length === 0 || 'value !== undefined && value !== null';
  return `value = instance[${JSON.stringify(name)}];
    if (${applies}) { ${tests.map((test) => `if (!(${test})) return;`).join('\n')} }`;
}

function askLibrary(check: Check, object: object, value: unknown): boolean {
  const { propertyName: property, constraints } = check.rule;
  try {
    const verdict = askConstraint(check.wrapper!, check, {
      targetName: undefined,
      property,
      object,
      value,
      constraints,
    });
    if (isThenable(verdict)) verdict.then(ignore, ignore);
    return verdict === true;
  } catch {
    return false;
  }
}
