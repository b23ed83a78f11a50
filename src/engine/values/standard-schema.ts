import type { Issue } from '../errors/http-errors';

/** A validator that follows the Standard Schema specification, as zod's and valibot's do. */
export interface StandardSchema {
  readonly '~standard': {
    readonly validate: (value: unknown) => SchemaResult | Promise<SchemaResult>;
  };
}

export interface SchemaResult {
  readonly value?: unknown;
  readonly issues?: readonly SchemaIssue[] | undefined;
}

interface SchemaIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: unknown })[] | undefined;
}

/** How many issues one reply lists. */
export const MOST_ISSUES = 100;

export function isSchema(value: unknown): value is StandardSchema {
  return typeof (value as Partial<StandardSchema> | undefined)?.['~standard']?.validate === 'function';
}

export function toIssues({ issues = [] }: SchemaResult): Issue[] {
  return issues.slice(0, MOST_ISSUES).map((issue) => ({ path: listSteps(issue).join('.'), message: issue.message }));
}

export function listSteps({ path = [] }: SchemaIssue): string[] {
  return path.map((step) => String(typeof step === 'object' ? step.key : step));
}
