import type { Place } from '../engine/errors/faults';
import type { Warn } from '../engine/errors/warnings';
import { classChain, type Class } from '../engine/support/classes';
import type { ValuePlan } from '../engine/values/value-plan';
import { isArrayRule, isCheck, listRules } from '../features/models/class-rules';
import type { Field } from '../features/models/fields';
import { ClassReader } from '../features/models/reader/class-reader';
import { listReadClasses } from '../features/models/reader/inspect-class';
import { findClassText, findPropertyType, readWrittenTypes, type WrittenTypes } from './written-types';

/** Any other rule, such as `@IsEmail`, says that text is wanted. */
const RULES_FOR_ANY_TYPE = ['isDefined', 'isNotEmpty'];

/** Warns of the classes of `@Body` and `@Query` whose fields arrive, but not as they seem to be meant. */
export class DataClassLint {
  readonly #warn: Warn;
  /** The declarations and the classes that have been looked at. */
  readonly #seen = new WeakSet<object>();
  /** The fields that have been warned of, by the class that declares them. */
  readonly #reported = new WeakMap<Class, Set<string>>();

  constructor(warn: Warn) {
    this.#warn = warn;
  }

  check(value: ValuePlan): void {
    const { type: reader, declaration, place } = value;
    if (!(reader instanceof ClassReader) || this.#seen.has(declaration)) return;
    this.#seen.add(declaration);
    warnOfOneOrMany(reader, this.#warn);
    if (declaration.decorator === 'Query') return warnOfUntypedQuery(value, reader, this.#warn);
    for (const type of listReadClasses(reader.type, reader.plans)) {
      if (!this.#seen.has(type)) this.#warnOfUnruledFields(type, reader, place);
      this.#seen.add(type);
    }
  }

  /** Where other fields have rules, one with no decorator looks as if it were the server's own. Yet a client can set it. */
  #warnOfUnruledFields(type: Class, reader: ClassReader, place: () => Place): void {
    const { model, inputFields } = reader.plans.get(type);
    const unruled = inputFields.filter(({ name }) => !model.properties.has(name));
    if (unruled.length === 0 || listRules(type, []).length === 0) return;
    const labels: string[] = [];
    for (const { name } of unruled) {
      const owner = classChain(type).find((each) => hasField(each, name, reader)) ?? type;
      const reported = this.#reported.get(owner) ?? new Set<string>();
      if (!reported.has(name)) labels.push(`${owner.name || type.name}.${name}`);
      this.#reported.set(owner, reported.add(name));
    }
    if (labels.length === 0) return;
    this.#warn({
      code: 'WARN_UNRULED_FIELD',
      problem: `A client can set ${labels.join(', ')} without a rule, though class-validator's whitelist would drop that`,
      places: [place()],
      fix: 'Put @Exclude({ toClassOnly: true }) on a field that the server fills in. Give any other a rule, or @Allow().',
    });
  }
}

/** At run time `Venue | null` is the same as `Venue[] | null`, so both an object and a list must be taken. */
function warnOfOneOrMany({ type: root, plans }: ClassReader, warn: Warn): void {
  for (const type of listReadClasses(root, plans)) {
    for (const { name, item, collection, transforms, rules } of plans.get(type).inputFields) {
      const isUnsaid = collection === 'unknown' && transforms.length === 0 && !rules.some(tellsType);
      if (!isUnsaid || !['class', 'tagged', 'chosen'].includes(item.kind)) continue;
      warn({
        code: 'WARN_TYPE_MISMATCH',
        problem: `${type.name}.${name} takes both one object and a list, because its type was not recorded`,
        places: [{ label: `${type.name}.${name}` }],
        fix: 'Add @IsObject() for one, or @IsArray() for a list.',
      });
    }
  }
}

function tellsType(rule: Field['rules'][0]): boolean {
  return isCheck(rule) && !isArrayRule(rule) && !RULES_FOR_ANY_TYPE.includes(rule.name ?? rule.type);
}

function hasField(type: Class, field: string, reader: ClassReader): boolean {
  try {
    return reader.plans.get(type).inputFields.some(({ name }) => name === field);
  } catch {
    // A base may need arguments. Its fields then count as those of each subclass.
    return false;
  }
}

function warnOfUntypedQuery({ declaration, declaredType, place }: ValuePlan, reader: ClassReader, warn: Warn): void {
  if (declaredType !== undefined) return;
  const untyped = [...listReadClasses(reader.type, reader.plans)].flatMap((type) =>
    reader.plans
      .get(type)
      .inputFields.filter(isUntypedField)
      .map(({ name }) => ({ type, name })),
  );
  if (untyped.length === 0) return;
  const written = readWrittenTypes(declaration.source()?.file);
  const labels = untyped
    .filter(({ type, name }) => mayNeedConversion(written, type, name))
    .map(({ type, name }) => `${type.name}.${name}`);
  if (labels.length === 0) return;
  warn({
    code: 'WARN_STAYS_TEXT',
    problem: `There is no type metadata, so the query's text is not converted for ${labels.join(', ')}`,
    places: [place()],
    fix: 'Say the type with a rule, such as @IsBoolean(), @IsInt() or @IsString(), or with @Type(() => Number).',
  });
}

function isUntypedField({ item, recordedType, transforms, rules }: Field): boolean {
  return item.kind === 'unknown' && recordedType === undefined && transforms.length === 0 && !rules.some(tellsType);
}

function mayNeedConversion(written: WrittenTypes, type: Class, property: string): boolean {
  if (written.kind !== 'typescript') return written.kind === 'erased';
  const text = findClassText(written.text, type);
  // The class may be in another file, which nothing leads to.
  return text === undefined || findPropertyType(text, property) !== undefined;
}
