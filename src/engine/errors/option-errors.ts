import { findProblem, type Rules } from '../support/option-rules';
import { warnOfCall } from './call-warning';
import { fault, type Place } from './faults';

/** Refuses unknown keys too: a misspelt `middleware` would otherwise leave a route unguarded. */
export function checkOptions(kind: string, rules: Rules, options: object, place?: () => Place): void {
  if (typeof options !== 'object' || options === null) {
    const given = options === null ? 'null' : `a value of type ${typeof options}`;
    const problem = `Each ${kind} belongs in an object, but ${given} was given`;
    const fix = `Its keys are: ${Object.keys(rules).join(', ')}.`;
    if (options === null || options === undefined || (typeof options === 'string' && options !== '')) {
      throw fault('ERR_OPTION', problem, place?.(), fix);
    }
    warnOfCall(`${problem}. It is ignored`, fix);
  }
  for (const [key, value] of Object.entries(options)) {
    const found = findProblem(kind, rules, key, value);
    if (!found) continue;
    const [problem, fix] = found;
    throw fault('ERR_OPTION', problem, place?.(), fix);
  }
}
