import type { Class } from '../../engine/support/classes';
import { debug } from '../../engine/support/debug';
import { listEnumValues } from '../../engine/values/scalars';

// Every private member of class-validator that we touch is in this file.

/** One class-validator decorator. */
export interface ClassRule {
  readonly type: string;
  readonly name?: string;
  readonly target: unknown;
  readonly propertyName: string;
  readonly constraints?: readonly unknown[];
  readonly constraintCls?: unknown;
  readonly each?: boolean;
  readonly message?: string | ((args: RuleArguments) => string);
  /** The rule's own condition, in newer versions. */
  readonly validateIf?: (object: object, value: unknown) => boolean;
}

export interface RuleArguments {
  readonly targetName: string | undefined;
  readonly property: string;
  readonly object: object;
  readonly value: unknown;
  readonly constraints: readonly unknown[] | undefined;
}

export interface Constraint {
  validate(value: unknown, args: RuleArguments): unknown;
  defaultMessage?(args: RuleArguments): string;
}

export interface ConstraintRecord {
  readonly target: Class;
  readonly name: string | undefined;
  /** From class-validator's own container, or the one given to `useContainer`. */
  readonly instance: Constraint;
}

interface RuleStorage {
  getTargetValidationMetadatas(
    type: Class,
    schema: string,
    always: boolean,
    strictGroups: boolean,
    groups: readonly string[],
  ): ClassRule[];
  getTargetValidatorConstraints(type: unknown): ConstraintRecord[];
}

export const RuleType = {
  check: 'customValidation',
  defined: 'isDefined',
  nested: 'nestedValidation',
  condition: 'conditionalValidation',
  allow: 'whitelistValidation',
} as const;

/** class-validator keeps its rules in a global, so reading them costs no import. */
function findStorage(): RuleStorage | undefined {
  return (globalThis as { classValidatorMetadataStorage?: RuleStorage }).classValidatorMetadataStorage;
}

/** The rules that `validate` applies with these groups. With none, that is all of them. */
export function listRules(type: Class, groups: readonly string[]): ClassRule[] {
  return findStorage()?.getTargetValidationMetadatas(type, '', false, false, groups) ?? [];
}

export function listConstraints({ constraintCls }: ClassRule): ConstraintRecord[] {
  return findStorage()?.getTargetValidatorConstraints(constraintCls) ?? [];
}

/** The wrapper that class-validator makes for each use of a built-in rule. Nothing for any other constraint. */
export function buildWrapper({ target }: ConstraintRecord): Constraint | undefined {
  const isWrapper = target.length === 0 && passesOn(target, 'validate') && passesOn(target, 'defaultMessage');
  if (isWrapper && target.name !== 'CustomConstraint') debug('guess: %s needs no container, by its text', target.name);
  return isWrapper ? (new target() as Constraint) : undefined;
}

/** Whether a method calls its namesake on another object, and needs no instance. A minifier keeps the names of methods. */
function passesOn(type: Class, method: keyof Constraint): boolean {
  const code = String(Object.getOwnPropertyDescriptor(type.prototype, method)?.value);
  return code.includes(`.${method}(`) && !/\b(?:this|super)\b/.test(code);
}

/** Whether the rule judges a value, as opposed to saying when or where to look. */
export function isCheck({ type }: ClassRule): boolean {
  return type === RuleType.check || type === RuleType.defined;
}

/** The library exports the name of each rule of its own. */
export function isBuiltInRule({ name }: ClassRule): boolean {
  try {
    // A bundler lets a package be missing only if it is required inside `try`.
    return name !== undefined && Object.values(require('class-validator') as object).includes(name);
  } catch {
    return false;
  }
}

/** `@IsArray`, `@ArrayMinSize` and their kin. */
export function isArrayRule({ name = '' }: ClassRule): boolean {
  return /^(?:isArray$|array[A-Z])/.test(name);
}

export function hasRule(rules: readonly ClassRule[], type: string): boolean {
  return rules.some((rule) => rule.type === type);
}

/** True for `@IsOptional()`, false for `@ValidateIf`. Before version 0.14.2, only what the condition does tells. */
export function isOptionalRule(rule: ClassRule): boolean {
  if (rule.type !== RuleType.condition) return false;
  if (rule.name !== undefined) return rule.name === 'isOptional';
  debug('guess: whether the condition of %s is that of @IsOptional, by running it on samples', rule.propertyName);
  const read = new Set<PropertyKey>();
  const applies = (value: unknown): unknown => {
    const object = new Proxy({}, { get: (_, key) => read.add(key) && value });
    // Only the condition of @IsOptional reads the property from the object, and ignores its second argument.
    return (rule.constraints![0] as (object: object, value: unknown) => unknown)(object, Symbol('unused'));
  };
  try {
    return (
      !applies(null) &&
      !applies(undefined) &&
      applies('') === true &&
      applies(0) === true &&
      read.size === 1 &&
      read.has(rule.propertyName)
    );
  } catch {
    return false;
  }
}

/** The values that `@IsEnum`, `@IsIn` or `@Equals` allows. */
export function listAllowedValues({ name, constraints }: ClassRule): readonly unknown[] | undefined {
  const first = constraints?.[0];
  if (name === 'isEnum') return listEnumValues(first as object);
  if (name === 'isIn') return Array.isArray(first) ? first : [];
  return name === 'equals' ? [first] : undefined;
}
