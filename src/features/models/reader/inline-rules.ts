import type { isEmail } from 'class-validator';
import { debug } from '../../../engine/support/debug';
import { isBuiltInRule } from '../class-rules';
import type { Check } from './plans';

/** Gives the variable under which generated code sees a value. */
export type Refer = (value: unknown) => string;

/** Code that is true of `value` only if the library accepts it. It may be false of what the library accepts too. */
type WriteProof = (constraints: readonly unknown[], refer: Refer) => string | false;

/** What the library does not count as a character each: surrogates and variation selectors. */
const UNCOUNTED = /[\uD800-\uDFFF]|\uFE0E|\uFE0F/;
const PLAIN_EMAIL = /^[\w+-]+(?:\.[\w+-]+)*@(?:[a-z\d]+(?:-[a-z\d]+)*\.)+[a-z]{2,}$/i;
const AT_LEAST = 'must be longer than or equal to $constraint1 characters';
const AT_MOST = 'must be shorter than or equal to $constraint1 characters';

/** By name: how the library's own message ends, and the proof. */
const INLINED: Readonly<Record<string, readonly [string, WriteProof]>> = {
  isString: ['must be a string', () => `typeof value === 'string'`],
  isBoolean: ['must be a boolean value', () => `typeof value === 'boolean'`],
  isInt: ['must be an integer number', () => 'Number.isInteger(value)'],
  isNumber: ['must be a number conforming to the specified constraints', proveNumber],
  isPositive: ['must be a positive number', () => `typeof value === 'number' && value > 0`],
  min: ['must not be less than $constraint1', proveBound(`typeof value === 'number' && value >=`)],
  max: ['must not be greater than $constraint1', proveBound(`typeof value === 'number' && value <=`)],
  isNotEmpty: ['should not be empty', () => `value !== '' && value !== null && value !== undefined`],
  minLength: [AT_LEAST, ([least], refer) => proveLength([least], refer)],
  maxLength: [AT_MOST, ([most], refer) => proveLength([0, most], refer)],
  isLength: [AT_LEAST, proveLength],
  matches: ['must match $constraint1 regular expression', proveMatch],
  isEmail: ['must be an email', ([options], refer) => `${refer(isPlainEmail)}(value, ${refer(options)})`],
  isArray: ['must be an array', () => 'Array.isArray(value)'],
  arrayMinSize: ['must contain at least $constraint1 elements', proveBound('Array.isArray(value) && value.length >=')],
  arrayMaxSize: ['no more than $constraint1 elements', proveBound('Array.isArray(value) && value.length <=')],
};

/** Whether it is a rule of the library, and so may be asked twice, or not at all. */
export function isLibraryCheck({ rule, wrapper }: Check): boolean {
  const { name = '', propertyName: property, constraints } = rule;
  // A sticky regex remembers its last match.
  const isSticky = name === 'matches' && (constraints?.[0] as RegExp | undefined)?.sticky;
  if (!wrapper || rule.validateIf || isSticky || !isBuiltInRule(rule)) return false;
  // A user's rule may have taken the name, and the library keeps nothing else that tells them apart.
  debug('guess: whether the rule %s of %s is that of class-validator, by its message', name, property);
  try {
    const message = wrapper.defaultMessage!({ targetName: '', property, object: {}, value: '', constraints });
    return message.includes('$property') && message.endsWith(INLINED[name]?.[0] ?? '');
  } catch {
    return false;
  }
}

export function writeProof({ rule: { name = '', constraints = [], each } }: Check, refer: Refer): string {
  const proof = INLINED[name]?.[1](constraints, refer);
  if (!proof) return 'false';
  return each ? `Array.isArray(value) && value.every((value) => ${proof})` : proof;
}

function proveBound(comparison: string): WriteProof {
  return ([bound]) => typeof bound === 'number' && `${comparison} ${bound}`;
}

function proveNumber([options]: readonly unknown[]): string | false {
  const countsPlaces = (options as { maxDecimalPlaces?: number } | undefined)?.maxDecimalPlaces !== undefined;
  return !countsPlaces && 'Number.isFinite(value)';
}

function proveLength([least, most = Infinity]: readonly unknown[], refer: Refer): string | false {
  if (typeof least !== 'number' || typeof most !== 'number') return false;
  const isShort = `typeof value === 'string' && value.length <= ${most}`;
  return least === 0 ? isShort : `${isShort} && value.length >= ${least} && !${refer(UNCOUNTED)}.test(value)`;
}

function proveMatch([pattern]: readonly unknown[], refer: Refer): string | false {
  return pattern instanceof RegExp && !pattern.global && `typeof value === 'string' && ${refer(pattern)}.test(value)`;
}

/** Up to 64 characters, no part of an address is too long. The options are read each time, as a list of hosts may grow. */
function isPlainEmail(value: unknown, options: Parameters<typeof isEmail>[1]): boolean {
  if (options?.require_display_name || options?.domain_specific_validation || options?.blacklisted_chars) return false;
  if (options?.host_blacklist?.length || options?.host_whitelist?.length) return false;
  return typeof value === 'string' && value.length <= 64 && PLAIN_EMAIL.test(value);
}
