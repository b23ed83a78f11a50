import type { Requirement } from '../../features/regex/requirement';
import { Lazy } from '../support/slot';

// The rest of this folder loads through here, so a table without requirements loads none of it.
const requirementModule = new Lazy(
  () => require('../../features/regex/requirement') as typeof import('../../features/regex/requirement'),
);
const phpModule = new Lazy(() => require('../../features/regex/php') as typeof import('../../features/regex/php'));

const MAX_REMEMBERED = 2000;
const remembered = new Map<string, Requirement>();
let anything: Requirement | undefined;

/** Throws a SyntaxError for a regex that does not compile. */
export function compileRequirement(pattern: string | RegExp): Requirement {
  const key = typeof pattern === 'string' ? `text:${pattern}` : `${pattern.flags}/${pattern.source}`;
  let requirement = remembered.get(key);
  if (!requirement) {
    if (remembered.size === MAX_REMEMBERED) remembered.clear();
    requirement = new (requirementModule.get().Requirement)(pattern);
    remembered.set(key, requirement);
  }
  return requirement;
}

/** What a parameter without a requirement takes: one or more characters of one segment. */
export function noRequirement(): Requirement {
  anything ??= new (requirementModule.get().Requirement)(/.+/su, false);
  return anything;
}

/** What to write instead, if a regex that does not compile is written for PHP. */
export function findPhpFix(source: string): string | undefined {
  return phpModule.get().explainPhpSyntax(source);
}
