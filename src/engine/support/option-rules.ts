import { suggest } from './did-you-mean';
import { toList } from './lists';
import { isFunction, isObject, isString } from './type-guards';

/** What an option must be, in words and as a test. */
export type Rule = readonly [expected: string, test: (value: unknown) => boolean];
export type Rules = Readonly<Record<string, Rule>>;

export const TEXT: Rule = ['a string', isString];
export const FLAG: Rule = ['true or false', (value) => typeof value === 'boolean'];
export const NUMBER: Rule = ['a number', Number.isFinite];
export const BYTES: Rule = ['a number of bytes', (value) => typeof value === 'number' && value >= 0];
export const MILLISECONDS: Rule = ['a number of milliseconds', (value) => typeof value === 'number' && value >= 0];
export const OBJECT: Rule = ['an object', isObject];
export const FUNCTION: Rule = ['a function', isFunction];
export const PATHS = oneOrMany('a path', isString);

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
export function findProblem(
  kind: string,
  rules: Rules,
  key: string,
  value: unknown,
): [problem: string, fix: string] | undefined {
  const rule = Object.hasOwn(rules, key) ? rules[key] : undefined;
  if (!rule) return [`Unknown ${kind} "${key}"`, suggest(key, Object.keys(rules))];
  const [expected, test] = rule;
  if (value === undefined || test(value)) return undefined;
  const { inspect } = require('node:util') as typeof import('node:util');
  return [`The ${kind} "${key}" cannot be ${inspect(value, { depth: 1 })}`, `It must be ${expected}.`];
}
