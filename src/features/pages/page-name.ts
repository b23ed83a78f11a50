import { PatternError } from '../../engine/errors/route-errors';
import { NAME } from '../../engine/pattern/parse';
import { METHODS } from '../../engine/route/fields';

const METHOD = `(?:${METHODS.join('|')})`;
const METHOD_SUFFIX = new RegExp(`(?<=[^/])\\.${METHOD}(?:[.|]${METHOD})*$`, 'i');
const PARAMETER = new RegExp(`(\\[\\[(?:\\.\\.\\.|[a-z][:=])?${NAME}\\]\\])`, 'u');
const PATTERN_SYNTAX = /[\\%:*]/g;

/** The route of a page. `name` is its path under the pages folder, with forward slashes. */
export function readPageName(name: string): { path: string; method: string[] | undefined } {
  const normalised = name.normalize('NFC');
  const stem = normalised.replace(/\.\w+$/, '');
  const methodSuffix = METHOD_SUFFIX.exec(stem)?.[0] ?? '';
  const written = stem.slice(0, stem.length - methodSuffix.length).replace(/(?:^|\/)index$/, '');

  let path = '/';
  let column = 1;
  for (const [index, part] of written.split(PARAMETER).entries()) {
    // `split` puts what the pattern captures at the odd indexes.
    const isParameter = index % 2 === 1;
    const strayBracket = isParameter ? -1 : part.search(/[[\]{}]/);
    if (strayBracket >= 0) {
      const fix =
        'In a file name, write [[name]], [[d=name]] or [[...name]]. [[name]] takes only ASCII letters, digits and "-".';
      throw new PatternError('This bracket starts no parameter of a page', normalised, column + strayBracket, fix);
    }
    path += isParameter ? part.replace('=', ':') : part.replace(PATTERN_SYNTAX, '\\$&');
    column += part.length;
  }
  const method = methodSuffix ? methodSuffix.slice(1).toUpperCase().split(/[.|]/) : undefined;
  return { path, method };
}
