import { suggest } from './did-you-mean';
import { fault } from '../errors/router-error';

/** What an option must be, in words and as a test. */
export type Rule = readonly [expected: string, test: (value: unknown) => boolean];
export type Rules = Readonly<Record<string, Rule>>;

export const isString = (value: unknown): value is string => typeof value === 'string';
export const isFunction = (value: unknown): boolean => typeof value === 'function';
export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** True for a literal or parsed object of any realm, false for an instance of a class. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (!isObject(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}

export function toList<T>(value: T | readonly T[] | undefined): readonly T[] {
  return value === undefined ? [] : Array.isArray(value) ? (value as readonly T[]) : [value as T];
}

export const TEXT: Rule = ['a string', isString];
export const FLAG: Rule = ['true or false', (value) => typeof value === 'boolean'];
export const NUMBER: Rule = ['a number', Number.isFinite];
export const BYTES: Rule = ['a number of bytes', (value) => typeof value === 'number' && value >= 0];
export const OBJECT: Rule = ['an object', isObject];
export const FUNCTION: Rule = ['a function', isFunction];

export function oneOf(...choices: string[]): Rule {
  return [choices.map((choice) => `'${choice}'`).join(' or '), (value) => choices.includes(value as string)];
}

export function oneOrMany(expected: string, test: (value: unknown) => boolean): Rule {
  return [`${expected}, or an array of them`, (value) => toList(value).every(test)];
}

export function mapOf(expected: string, test: (value: unknown) => boolean): Rule {
  return [`an object of ${expected}`, (value) => isObject(value) && Object.values(value).every(test)];
}

/** What is wrong with one option, as a problem and its fix. */
export function findProblem(kind: string, rules: Rules, key: string, value: unknown): [string, string] | undefined {
  if (!Object.hasOwn(rules, key)) return [`Unknown ${kind} "${key}"`, suggest(key, Object.keys(rules))];
  const [expected, test] = rules[key]!;
  if (value === undefined || test(value)) return undefined;
  const { inspect } = require('node:util') as typeof import('node:util');
  return [`The ${kind} "${key}" cannot be ${inspect(value, { depth: 1 })}`, `It must be ${expected}.`];
}

/** Refuses unknown keys too: a misspelt `middleware` would otherwise leave a route unguarded. */
export function checkOptions(
  kind: string,
  rules: Rules,
  options: object,
  place?: () => Parameters<typeof fault>[2],
): void {
  for (const [key, value] of Object.entries(options)) {
    const problem = findProblem(kind, rules, key, value);
    if (problem) throw fault('ERR_OPTION', problem[0], place?.(), problem[1]);
  }
}
