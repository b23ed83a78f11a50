import { fault, type Place } from '../../engine/errors/faults';
import type { Class } from '../../engine/support/classes';
import { debug } from '../../engine/support/debug';
import { getMessage } from '../../engine/support/thrown';
import { findProperty, type ClassModel, type PropertyModel } from './class-model';
import { hasRule, RuleType } from './class-rules';
import { tryRead } from './try-read';
import { inferValueType, type ValueType } from './value-type';

/** A property that a class declares: by a decorator, or by being there on a new instance. */
export interface Field extends PropertyModel, ValueType {
  readonly initial: unknown;
  readonly isWritable: boolean;
  readonly isAccessor: boolean;
}

const fieldsByModel = new WeakMap<ClassModel, readonly Field[]>();

/** Every field, hidden or not. For input, throws a fault at `place` if the class cannot be built. */
export function listFields(model: ClassModel, place?: () => Place): readonly Field[] {
  let fields = fieldsByModel.get(model);
  if (!fields) {
    const sample = buildSample(model, place);
    const names = new Set([...Object.keys(sample), ...model.properties.keys()]);
    if (!model.excludesAll && names.size > model.properties.size) {
      debug('guess: the undecorated fields of %s, by a new instance', model.type.name);
    }
    fields = [...names].map((name) => describeField(findProperty(model, name), sample));
    fieldsByModel.set(model, fields);
  }
  return fields;
}

/** The fields that a client can set. */
export function listInputFields(model: ClassModel): Field[] {
  return listFields(model).filter(({ access, isWritable }) => access !== 'hidden' && isWritable);
}

/** The classes that a field's values may have, as far as that is known without a value. */
export function listItemClasses({ item }: ValueType): Class[] {
  if (item.kind === 'tagged') return item.discriminator.subtypes.map(({ type }) => type);
  return item.kind === 'class' ? [item.type] : [];
}

/** Whether the items of its list may be lists again. Metadata does not tell `Point[]` from `Point[][]`. */
export function allowsNestedLists({ item, rules, isConverted }: Field): boolean {
  if (rules.some(({ name, each }) => each && name === 'isArray')) return true;
  if (rules.some(({ type, each }) => each && type === RuleType.nested)) return false;
  return isConverted || item.kind === 'unknown';
}

/** `@ValidateNested` refuses `null`, unless a condition such as `@IsOptional` turns it off. */
export function refusesNullInstance({ rules }: Field): boolean {
  return hasRule(rules, RuleType.nested) && !hasRule(rules, RuleType.condition);
}

/** It has `@ValidateNested`, but nothing names the class. `@IsObject()` beside it does not ask for unchecked data. */
export function lacksNestedClass({ item, rules, isConverted }: Field): boolean {
  const isUnseen = item.kind === 'unknown' || (item.kind === 'freeForm' && !isConverted);
  return isUnseen && hasRule(rules, RuleType.nested);
}

function buildSample({ type, direction }: ClassModel, place?: () => Place): object {
  try {
    return new type();
  } catch (cause) {
    // Only its decorators tell of such a class, which is enough to write one.
    if (direction === 'output') return Object.create(type.prototype as object) as object;
    const problem = `The class ${type.name} cannot be built without arguments: ${getMessage(cause)}`;
    throw fault('ERR_VALUE', problem, place?.(), 'Let its constructor work with none.', { cause });
  }
}

function describeField(property: PropertyModel, sample: object): Field {
  const descriptor = findDescriptor(sample, property.name);
  const initial = descriptor && tryRead(sample, property.name);
  const isAssignable =
    !descriptor || descriptor.set !== undefined || (descriptor.writable === true && typeof initial !== 'function');
  return {
    ...property,
    ...inferValueType(property, initial),
    initial,
    isWritable: isAssignable && property.name !== '__proto__',
    isAccessor: descriptor !== undefined && !('value' in descriptor),
  };
}

function findDescriptor(sample: object, name: string): PropertyDescriptor | undefined {
  for (let holder: object | null = sample; holder; holder = Object.getPrototypeOf(holder) as object | null) {
    const descriptor = Object.getOwnPropertyDescriptor(holder, name);
    if (descriptor) return descriptor;
  }
  return undefined;
}
