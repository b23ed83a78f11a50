import type { ErrorCode } from '../../../engine/errors/codes';
import { fault, type Place } from '../../../engine/errors/faults';
import { RouterError } from '../../../engine/errors/router-error';
import type { Warning } from '../../../engine/errors/warnings';
import type { Context } from '../../../engine/http/context';
import type { Class } from '../../../engine/support/classes';
import { andThen } from '../../../engine/support/promises';
import { isPlainObject } from '../../../engine/support/type-guards';
import { getValidator } from '../../../engine/values/run-schema';
import { toIssues, type StandardSchema } from '../../../engine/values/standard-schema';
import { unwrapJsonFile } from '../../multipart/multipart';
import { ClassReader, type ReaderOptions } from '../reader/class-reader';
import { inspectClass } from '../reader/inspect-class';
import { invalidData, joinPath, type Subject } from '../reader/issues';
import type { Constraints } from './constraints';
import { expandForClass, expandForSchema, refuseJsonAsForm } from './form-data';
import { validateFields } from './schema-fields';

/** Checks a body or a query. With `isText` it is a form or a query, and may still have names with brackets. */
export type ReadData = (data: unknown, isText: boolean, ctx: Context) => unknown;

export function planSchemaData(schema: StandardSchema, subject: Subject, key = ''): ReadData {
  return (data, isText) => {
    if (isText && subject === 'body') refuseJsonAsForm(data);
    const fields = isText && isPlainObject(data) ? expandForSchema(data, schema) : data;
    return andThen(isText ? validateFields(schema, fields) : getValidator(schema)(data), (result) => {
      if (!result.issues) return result.value;
      const issues = toIssues(result).map(({ path, message }) => ({
        path: path === '' ? key : joinPath(key, path),
        message,
      }));
      throw invalidData(subject, issues);
    });
  };
}

export function planClassData(
  type: Class,
  subject: Subject,
  options: ReaderOptions,
  constraints: Constraints,
  place: () => Place,
): { reader: ClassReader; read: ReadData; warnings: Warning[] } {
  const reader = new ClassReader(type, options);
  const warnings: Warning[] = [];
  try {
    const inspection = inspectClass(type, reader.plans);
    warnings.push(...inspection.warnings);
    for (const record of inspection.constraints) warnings.push(...constraints.prepare(record, place));
  } catch (error) {
    if (!(error instanceof RouterError)) throw error;
    const [problem = '', ...fix] = error.message.split('\n');
    throw fault(error.code as ErrorCode, problem, place(), fix.join('\n'), { cause: error.cause });
  }

  const jsonSource = { subject, isText: false };
  const textSource = { subject, isText: true, unwrap: unwrapJsonFile };
  const read: ReadData = (data, isText, ctx) => {
    if (isText && subject === 'body') refuseJsonAsForm(data);
    const fields = isText && isPlainObject(data) ? expandForClass(data, reader.plans.get(type)) : data;
    return reader.read(fields, isText ? textSource : jsonSource, (record) => constraints.find(record, ctx));
  };
  return { reader, read, warnings };
}
