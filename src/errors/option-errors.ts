import { findProblem, type Rules } from '../support/option-rules';
import { fault, type Place } from './faults';

/** Refuses unknown keys too: a misspelt `middleware` would otherwise leave a route unguarded. */
export function checkOptions(kind: string, rules: Rules, options: object, place?: () => Place): void {
  for (const [key, value] of Object.entries(options)) {
    const found = findProblem(kind, rules, key, value);
    if (!found) continue;
    const [problem, fix] = found;
    throw fault('ERR_OPTION', problem, place?.(), fix);
  }
}
