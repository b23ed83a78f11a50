import type { ReplyShape } from '../../../core/controllers/returns';
import { RouterError } from '../../../engine/errors/router-error';
import { refuseJsxElement } from '../../../engine/http/response/jsx';
import { isObject } from '../../../engine/support/type-guards';
import { getValidator } from '../../../engine/values/run-schema';
import { toIssues } from '../../../engine/values/standard-schema';
import { flattenShape } from '../reply-type';
import { getFieldFilter } from './declared-fields';

/** What a schema made of a value. The value comes along, since its class may exclude what the schema lets through. */
export class CheckedOutput {
  constructor(
    readonly input: unknown,
    readonly output: unknown,
  ) {}
}

export function hasSchema(shape: ReplyShape): boolean {
  return flattenShape(shape).some(({ kind }) => kind === 'schema');
}

/** The value, with each part that is declared as a schema replaced by that schema's output. */
export async function applySchemas(value: unknown, shape: ReplyShape): Promise<unknown> {
  if (isObject(value)) refuseJsxElement(value);
  if (shape.kind === 'schema') {
    const result = await getValidator(shape.schema)(value);
    if (!result.issues) return new CheckedOutput(value, getFieldFilter(shape.schema).keep(result.value));
    const issues = toIssues(result).map(({ path, message }) => (path ? `${path}: ${message}` : message));
    throw new RouterError('ERR_REPLY', `The reply does not fit the schema of @Returns: ${issues.join('; ')}`);
  }
  if (!hasSchema(shape) || typeof value !== 'object' || value === null) return value;
  if (shape.kind === 'list' && Symbol.iterator in value) {
    return Promise.all([...(value as Iterable<unknown>)].map((item) => applySchemas(item, shape.item)));
  }
  if (shape.kind !== 'object' || !isObject(value)) return value;
  const members = [...shape.members].map(async ([name, inner]) => [name, await applySchemas(value[name], inner)]);
  const checked = Object.fromEntries(await Promise.all(members)) as object;
  // As a toJSON would, so that the value's own class keeps its say.
  return Object.create(value, { toJSON: { value: () => checked } });
}
