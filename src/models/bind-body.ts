import { HttpError, type Issue } from '../errors/http-errors';
import { isObject, isPlainObject } from '../support/type-guards';
import { isFileType, Shape, type Field } from './body-shape';
import { below } from './class-rules';
import { MODEL_LIMITS } from './limits';
import { SCALARS } from './scalars';
import { invalidBody } from './standard-schema';

/**
 * Builds instances from one body, key by declared key, with what class-transformer's decorators say.
 * `plainToInstance` is not used: it copies undeclared keys, reads "false" as true, and is quadratic in keys.
 */
export class Binding {
  readonly #isForm: boolean;
  readonly #issues: Issue[] = [];
  readonly #unchecked: [shape: Shape, instance: object, path: string][] = [];

  /** In a form every value is text, so it is converted; in JSON it must be of its type already. */
  constructor(isForm: boolean) {
    this.#isForm = isForm;
  }

  /** The value, once the rules of every instance in it hold. */
  async validated(value: unknown): Promise<unknown> {
    const issues = this.#issues;
    const mistyped = new Set(issues.map(({ path }) => path));
    for (const [{ validate }, instance, path] of this.#unchecked) {
      if (issues.length >= MODEL_LIMITS.issues) break;
      const found = await validate!(instance, path);
      for (const issue of found) {
        if (!mistyped.has(issue.path) && issues.length < MODEL_LIMITS.issues) issues.push(issue);
      }
    }
    if (issues.length > 0) throw invalidBody(issues);
    return value;
  }

  list(shape: Shape, data: unknown): object[] {
    if (!Array.isArray(data)) throw misshapen('', 'an array');
    return data.map((item, index) => this.instance(shape, item, String(index)));
  }

  /** @param covered the holder's `@ValidateNested` will check it */
  instance(shape: Shape, data: unknown, path = '', covered = false): object {
    if (!isPlainObject(data)) throw misshapen(path, 'an object');
    checkKeyCount(data, path);
    const instance = new shape.type() as Record<string, unknown>;
    for (const field of shape.fields) {
      const sent = Object.hasOwn(data, field.key) ? data[field.key] : undefined;
      const value = sent === undefined ? sent : this.#field(field, sent, below(path, field.key));
      if (value !== undefined) instance[field.property] = field.transform ? field.transform(value, data) : value;
    }
    // Class fields exist as `undefined`, and spreading those over a stored record would erase what was not sent.
    for (const key of Object.keys(instance)) if (instance[key] === undefined) delete instance[key];
    if (shape.validate && !covered) this.#unchecked.push([shape, instance, path]);
    return instance;
  }

  #field(field: Field, sent: unknown, path: string): unknown {
    const holdsInstances = field.type instanceof Shape || field.subtypes !== undefined;
    if (!holdsInstances && (field.transform || field.type === Object)) return sent;
    if (sent === null) {
      if (holdsInstances && !field.rules.some(({ type }) => type === 'conditionalValidation')) {
        throw misshapen(path, field.isList ? 'an array' : 'an object');
      }
      return sent;
    }
    if (field.isMap) {
      if (!isPlainObject(sent)) throw misshapen(path, 'an object');
      checkKeyCount(sent, path);
      return new Map(Object.entries(sent).map(([key, item]) => [key, this.#item(field, item, below(path, key))]));
    }
    if (!(field.isList ?? Array.isArray(sent))) return this.#item(field, sent, path);
    if (!Array.isArray(sent) && !this.#isForm) {
      if (holdsInstances) throw misshapen(path, 'an array');
      return this.#mistyped(path, 'an array');
    }
    const items = (Array.isArray(sent) ? sent : [sent]).map((item, index) =>
      this.#item(field, item, below(path, index)),
    );
    return field.isSet ? new Set(items) : items;
  }

  #item(field: Field, sent: unknown, path: string): unknown {
    const { type, subtypes, rules } = field;
    const covered = rules.some((rule) => rule.type === 'nestedValidation');
    if (subtypes) {
      const tag = isObject(sent) ? sent[subtypes.key] : undefined;
      const shape = subtypes.shapes.get(tag);
      if (!shape) {
        throw misshapen(path, `an object whose "${subtypes.key}" is one of ${[...subtypes.shapes.keys()].join(', ')}`);
      }
      const instance = this.instance(shape, sent, path, covered);
      return subtypes.keep ? Object.assign(instance, { [subtypes.key]: tag }) : instance;
    }
    if (type instanceof Shape) return this.instance(type, sent, path, covered);
    if (isFileType(type)) return sent instanceof Blob ? sent : this.#mistyped(path, 'a file');

    const scalar = SCALARS.get(type);
    if (!scalar) {
      if (Array.isArray(sent)) return sent.map((item, index) => this.#item(field, item, below(path, index)));
      if (isPlainObject(sent) && rules.length === 0) {
        throw misshapen(path, 'a value that is no object, as its class is not known');
      }
      return isPlainObject(sent) ? this.#mistyped(path, 'a value that is no object, as its class is not known') : sent;
    }
    const isText = typeof sent === 'string';
    if (isText && this.#isForm && type !== String && sent === '') return undefined;
    // What a ticked checkbox sends.
    if (this.#isForm && type === Boolean && sent === 'on') return true;
    const parses = this.#isForm || field.converts || type === Date || type === BigInt;
    const text = isText || (type === BigInt && Number.isSafeInteger(sent)) ? String(sent) : undefined;
    const value = parses && text !== undefined ? scalar.parse(text) : sent;
    const fits =
      typeof value === 'object'
        ? value instanceof Date && type === Date
        : (value as object | undefined)?.constructor === type;
    return fits ? value : this.#mistyped(path, type === Boolean && !parses ? 'a boolean' : scalar.expected);
  }

  #mistyped(path: string, expected: string): undefined {
    if (this.#issues.push({ path, message: `${path} must be ${expected}` }) >= MODEL_LIMITS.issues) {
      throw invalidBody(this.#issues);
    }
    return undefined;
  }
}

function checkKeyCount(data: object, path: string): void {
  if (Object.keys(data).length > MODEL_LIMITS.boundKeys) {
    throw misshapen(path, `an object of at most ${MODEL_LIMITS.boundKeys} keys`);
  }
}

function misshapen(path: string, expected: string): HttpError {
  return new HttpError(400, `${path ? `"${path}" in the body` : 'The body'} must be ${expected}.`);
}
