import { PatternError } from '../errors/route-errors';
import { METHODS } from '../routing/fields';

const METHOD = `(?:${METHODS.join('|')})`;
const METHOD_SUFFIX = new RegExp(`(?<=[^/])\\.${METHOD}(?:[.|]${METHOD})*$`, 'i');
const PARAMETER = /(\[\[(?:\.\.\.|[a-z][:=])?[\p{L}_][\p{L}\p{M}\d_-]*\]\])/u;

/** The route of a page. `name` is its path under the pages folder, with forward slashes. */
export function readPageName(name: string): { path: string; method: string[] | undefined } {
  const stem = name.normalize('NFC').replace(/\.\w+$/, '');
  const suffix = METHOD_SUFFIX.exec(stem)?.[0] ?? '';
  const written = stem.slice(0, stem.length - suffix.length).replace(/(?:^|\/)index$/, '');

  let column = 1;
  const parts = written.split(PARAMETER).map((part, index) => {
    const stray = index % 2 === 0 ? part.search(/[[\]{}]/) : -1;
    if (stray >= 0) {
      const fix = 'In a file name, write [[name]], [[d=name]] or [[...name]].';
      throw new PatternError('This bracket starts no parameter of a page', name.normalize('NFC'), column + stray, fix);
    }
    column += part.length;
    return index % 2 === 0 ? part.replace(/[\\%:*]/g, '\\$&') : part.replace('=', ':');
  });
  return { path: `/${parts.join('')}`, method: suffix ? suffix.slice(1).toUpperCase().split(/[.|]/) : undefined };
}
