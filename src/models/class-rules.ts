import type { ValidationError } from 'class-validator';
import { fault, type Place } from '../errors/faults';
import type { Issue } from '../errors/http-errors';
import type { Class } from '../support/classes';

/** One class-validator decorator. */
export interface ClassRule {
  readonly type: string;
  readonly name?: string;
  readonly propertyName: string;
  readonly constraints?: readonly unknown[];
  readonly each?: boolean;
}

interface RuleStorage {
  getTargetValidationMetadatas(type: Class, schema: string, always: boolean, strictGroups: boolean): ClassRule[];
}

/** class-validator keeps its rules in a global, so a class without any costs no import. */
export function rulesOf(type: Class): ClassRule[] {
  const storage = (globalThis as { classValidatorMetadataStorage?: RuleStorage }).classValidatorMetadataStorage;
  return storage?.getTargetValidationMetadatas(type, '', false, false) ?? [];
}

/** Checks an instance and whatever its `@ValidateNested` properties hold. */
export function loadValidator(type: Class, place: () => Place): (instance: object, path: string) => Promise<Issue[]> {
  try {
    const { validate } = require('class-validator') as typeof import('class-validator');
    return async (instance, path) => flatten(await validate(instance, { forbidUnknownValues: false }), path);
  } catch {
    const problem = `${type.name} has class-validator rules, but routemark cannot load class-validator`;
    throw fault('ERR_VALUE', problem, place(), 'Run: npm install class-validator');
  }
}

export function below(path: string, key: string | number): string {
  return path === '' ? String(key) : `${path}.${key}`;
}

function flatten(errors: readonly ValidationError[], above: string): Issue[] {
  return errors.flatMap(({ property, constraints = {}, children = [] }) => {
    const path = below(above, property);
    return [...Object.values(constraints).map((message) => ({ path, message })), ...flatten(children, path)];
  });
}
