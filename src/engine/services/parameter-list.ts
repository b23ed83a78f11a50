import type { Class } from '../support/classes';
import { tokenize } from '../support/code-tokens';

/**
 * The first word of each parameter of a class's own constructor, `...` for a rest parameter. Nothing when it has none.
 * `length` stops counting at the first default value, and without type metadata nothing else says how many there are.
 */
export function listParameterNames(type: Class): string[] | undefined {
  let names: string[] | undefined;
  let depth = 0;
  let previous = '';
  for (const [token] of tokenize(Function.prototype.toString.call(type))) {
    if (!names && depth === 1 && token === '(' && previous === 'constructor') names = [];
    else if (names && depth === 2) {
      // A regex literal can mislead this scan; `length` catches that.
      if (token === ')') return names.length >= type.length ? names : undefined;
      if (previous === '(' || previous === ',') names.push(token);
    }
    if ('([{'.includes(token)) depth++;
    else if (')]}'.includes(token)) depth--;
    previous = previous === '.' ? '' : token;
  }
  return undefined;
}
