import type { ClassRule, Constraint, RuleArguments } from '../class-rules';

const TOKEN = /\$(?:constraint(\d+)|value|property|target)/g;
const SHOWN_TYPES = ['string', 'number', 'boolean'];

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
