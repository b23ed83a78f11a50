import { MODEL_LIMITS } from '../../features/models/limits';
import type { Issue } from '../errors/http-errors';

/** A validator that follows the Standard Schema specification, as zod's and valibot's do. */
export interface StandardSchema {
  readonly '~standard': {
    readonly validate: (value: unknown) => SchemaResult | Promise<SchemaResult>;
  };
}

export interface SchemaResult {
  readonly value?: unknown;
  readonly issues?: readonly {
    readonly message: string;
    readonly path?: readonly (PropertyKey | { readonly key: unknown })[];
  }[];
}

export function isSchema(value: unknown): value is StandardSchema {
  return typeof (value as Partial<StandardSchema> | undefined)?.['~standard']?.validate === 'function';
}

export function toIssues({ issues = [] }: SchemaResult): Issue[] {
  return issues.slice(0, MODEL_LIMITS.issues).map(({ path = [], message }) => ({
    path: path.map((step) => String(typeof step === 'object' ? step.key : step)).join('.'),
    message,
  }));
}
