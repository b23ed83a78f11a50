import type { Issue } from '../../../engine/errors/http-errors';
import { isPlainObject } from '../../../engine/support/type-guards';
import { isOptionalRule } from '../class-rules';
import type { BuiltInstance, FieldPlan } from './plans';
import type { Validation } from './validation';

/** A field of a form that was read with a blank in it, and that could do without. */
export interface BlankField {
  readonly field: FieldPlan;
  readonly instance: object;
  readonly holderPath: string;
  readonly path: string;
  /** What reading it has found wrong, and the instances inside it that need a check of their own. */
  readonly issues: readonly Issue[];
  readonly roots: readonly BuiltInstance[];
  /** Blanks inside it are judged first, as it may be valid without them. */
  readonly holdsBlanks: boolean;
}

/** By path, what the rules say of a blank. */
export type BlankVerdicts = Map<string, 'accepted' | 'refused'>;

export function canDropBlanks(field: FieldPlan, sent: unknown, isPartial: boolean): boolean {
  if (isBlank(sent)) return isPartial ? field.rules.some(isOptionalRule) : field.mayBeAbsent;
  if (field.collection === 'map') return isPlainObject(sent) && Object.values(sent).includes('');
  return field.isList && Array.isArray(sent) && sent.includes('');
}

export function dropBlanks(sent: unknown): unknown {
  if (isBlank(sent)) return undefined;
  if (Array.isArray(sent)) return sent.filter((item) => item !== '');
  return Object.fromEntries(Object.entries(sent as object).filter(([, item]) => item !== ''));
}

/** Runs only the field's own rules, so that those of the filled fields still run once. */
export function judgeBlank(
  { field, instance, holderPath, issues, roots }: BlankField,
  validation: Validation,
): Issue[] | Promise<Issue[]> {
  if (issues.length > 0) return [...issues];
  validation.checkProperty(instance, field.ruled, holderPath);
  for (const root of roots) validation.checkInstance(root.instance, root.plan, root.path);
  return validation.finish();
}

/** An input that was left empty, or a group or list of which every one was. */
export function isBlank(sent: unknown): boolean {
  if (typeof sent === 'string') return sent === '';
  if (!Array.isArray(sent) && !isPlainObject(sent)) return false;
  const members = Object.values(sent);
  return members.length > 0 && members.every(isBlank);
}
