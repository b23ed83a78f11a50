import { ignore, isThenable } from '../../../engine/support/promises';
import type { ClassRule, Constraint, RuleArguments } from '../class-rules';
import type { RuledProperty } from './plans';

const TOKEN = /\$(?:constraint(\d+)|value|property|target)/g;
const SHOWN_TYPES = ['string', 'number', 'boolean'];
const TYPE_RULES = ['isString', 'isInt', 'isNumber', 'isBoolean', 'isDate', 'isArray', 'isObject', 'isEnum'];

/**
 * The user's own words for a value of the wrong type: those of the rule for the type, or without one, of any rule that the
 * value breaks. A constraint class is not asked, since it may hand the value to a service.
 */
export function findOwnMessage(
  { name, checks }: RuledProperty,
  object: object,
  value: unknown,
  isItem: boolean,
): string | undefined {
  const applying = checks.filter(({ rule }) => Boolean(rule.each) === isItem);
  const forType = applying.filter(({ rule }) => TYPE_RULES.includes(rule.name ?? ''));
  for (const { rule, wrapper } of forType.length > 0 ? forType : applying) {
    if (!rule.message || !wrapper) continue;
    const args = { targetName: object.constructor.name, property: name, object, value, constraints: rule.constraints };
    try {
      const verdict = wrapper.validate(value, args);
      if (!verdict) return formatRuleMessage(rule, wrapper, args);
      if (isThenable(verdict)) verdict.then(ignore, ignore);
    } catch {
      // It was written for the declared type. The value is refused all the same.
    }
  }
  return undefined;
}

/** The message that class-validator gives for a broken rule. */
export function formatRuleMessage(rule: ClassRule, constraint: Constraint | undefined, args: RuleArguments): string {
  const message = rule.message || constraint?.defaultMessage?.(args) || '';
  const template = typeof message === 'function' ? message(args) : message;
  // In one pass, so that a token inside the client's value stays text.
  return String(template).replace(TOKEN, (token, position?: string) => {
    if (token === '$property') return args.property;
    if (token === '$target') return args.targetName ?? token;
    if (token === '$value') return SHOWN_TYPES.includes(typeof args.value) ? String(args.value) : token;
    const index = Number(position) - 1;
    if (!Array.isArray(args.constraints) || !(index in args.constraints)) return token;
    return formatConstraint(args.constraints[index]);
  });
}

function formatConstraint(constraint: unknown): string {
  if (Array.isArray(constraint)) return constraint.join(', ');
  return String(typeof constraint === 'symbol' ? constraint.description : constraint);
}
