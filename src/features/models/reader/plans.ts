import type { ClassTransformOptions } from 'class-transformer';
import type { Class } from '../../../engine/support/classes';
import { readModel, type ClassModel, type PropertyModel } from '../class-model';
import {
  buildWrapper,
  hasRule,
  listConstraints,
  RuleType,
  type ClassRule,
  type Constraint,
  type ConstraintRecord,
} from '../class-rules';
import { allowsNestedLists, lacksNestedClass, listInputFields, refusesNullInstance, type Field } from '../fields';
import { isKnownCollection } from '../value-type';

/** A field, with all that reading it needs worked out. */
export interface FieldPlan extends Field {
  /** The keys that it is sent under, best first. */
  readonly keys: readonly string[];
  readonly isList: boolean;
  readonly holdsInstances: boolean;
  /** It takes a JSON part of a multipart form as data, not as a file. */
  readonly wantsData: boolean;
  readonly refusesNull: boolean;
  readonly allowsNestedLists: boolean;
  /** It has `@ValidateNested`. */
  readonly checksNested: boolean;
  /** Its `@ValidateNested` would pass a plain object without a look. */
  readonly refusesPlainObjects: boolean;
  /** It has a condition or an initializer, so its rules may hold though it is not sent. */
  readonly mayBeAbsent: boolean;
  readonly isCheckbox: boolean;
  /** It is a file, an object or a Map, so a blank can only mean that there is none. */
  readonly takesNoText: boolean;
  readonly ruled: RuledProperty;
}

export interface Check {
  readonly rule: ClassRule;
  readonly constraint: ConstraintRecord;
  /** Set for a rule that has no class of the user's, and so needs no lookup in a request. */
  readonly wrapper: Constraint | undefined;
}

/** The rules of one property, sorted as class-validator runs them. */
export interface RuledProperty {
  readonly name: string;
  readonly key: string;
  readonly conditions: readonly ((object: object, value: unknown) => unknown)[];
  readonly checks: readonly Check[];
  readonly nested: ClassRule | undefined;
}

export interface ClassPlan {
  readonly model: ClassModel;
  /** Reading the name of a class is slow. */
  readonly className: string;
  readonly inputFields: readonly FieldPlan[];
  readonly ruledProperties: readonly RuledProperty[];
  /** It has a kind of rule that only class-validator itself can run. */
  readonly needsLibrary: boolean;
  /** False for a class that is only checked, and may need arguments. */
  readonly isBuilt: boolean;
}

/** An instance that has been built, and whose rules are still to be checked. */
export interface BuiltInstance {
  readonly instance: object;
  readonly plan: ClassPlan;
  readonly path: string;
}

const KNOWN_RULE_TYPES: readonly string[] = Object.values(RuleType);

/** The plans of classes for one choice of groups, each made when it is first needed. */
export class ReaderPlans {
  readonly groups: readonly string[];
  /** What a `@Transform` is given. */
  readonly options: ClassTransformOptions;
  readonly #plans = new Map<Class, ClassPlan>();

  constructor(groups: readonly string[]) {
    this.groups = groups;
    this.options = groups.length > 0 ? { groups: [...groups] } : {};
  }

  get(type: Class): ClassPlan {
    let plan = this.#plans.get(type);
    if (!plan) {
      plan = planClass(readModel(type, 'input', this.groups));
      this.#plans.set(type, plan);
    }
    return plan;
  }

  /** Whether the reader builds this class, and its fields are plain ones: an accessor may hide its state. */
  canRebuild(type: Class): boolean {
    return (
      this.#plans.get(type)?.isBuilt === true &&
      this.get(type).inputFields.every(({ name }) => !(name in type.prototype))
    );
  }
}

function planClass(model: ClassModel): ClassPlan {
  const ruled = [...model.properties.values()].filter(({ rules }) => rules.length > 0);
  let inputFields: FieldPlan[] | undefined;
  return {
    model,
    className: model.type.name,
    // A class that a @Transform builds is only checked, and may need arguments.
    get inputFields() {
      inputFields ??= listInputFields(model).map(planField);
      return inputFields;
    },
    get isBuilt() {
      return inputFields !== undefined;
    },
    ruledProperties: ruled.map(planRules),
    needsLibrary: ruled.some(({ rules }) => rules.some(({ type }) => !KNOWN_RULE_TYPES.includes(type))),
  };
}

function planField(field: Field): FieldPlan {
  const { name, key, access, item, collection, rules } = field;
  const holdsInstances = item.kind === 'class' || item.kind === 'tagged' || item.kind === 'chosen';
  const checksNested = hasRule(rules, RuleType.nested);
  return {
    ...field,
    // class-transformer reads a name that is meant for output alone beside the property's own.
    keys: access === 'plain' && key !== name ? [name, key] : [key],
    isList: collection === 'list' || collection === 'set',

    holdsInstances,
    wantsData: item.kind !== 'file' && item.kind !== 'unknown',
    refusesNull: holdsInstances && refusesNullInstance(field),
    allowsNestedLists: allowsNestedLists(field),
    checksNested,
    refusesPlainObjects:
      lacksNestedClass(field) ||
      (checksNested && holdsInstances && item.kind !== 'chosen' && field.transforms.length > 0),
    mayBeAbsent: field.initial !== undefined || hasRule(rules, RuleType.condition),
    isCheckbox: item.kind === 'scalar' && item.type === Boolean && !isKnownCollection(collection),
    takesNoText:
      field.transforms.length === 0 && (collection === 'map' || ['file', 'class', 'tagged'].includes(item.kind)),
    ruled: planRules(field),
  };
}

export function planRules({ name, key, access, rules }: PropertyModel): RuledProperty {
  const ofType = (type: string): ClassRule[] => rules.filter((rule) => rule.type === type);
  const checks = [...ofType(RuleType.defined), ...ofType(RuleType.check)];
  return {
    name,
    key: access === 'exposed' ? key : name,
    conditions: ofType(RuleType.condition).map(({ constraints }) => constraints![0] as RuledProperty['conditions'][0]),
    checks: checks.flatMap((rule) =>
      listConstraints(rule).map((constraint) => ({ rule, constraint, wrapper: buildWrapper(constraint) })),
    ),
    nested: ofType(RuleType.nested).at(-1),
  };
}
