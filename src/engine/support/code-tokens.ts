import { Lazy } from './slot';

const jsTokens = new Lazy(() => require('js-tokens') as typeof import('js-tokens'));
const NO_CODE = /Comment$|^WhiteSpace$|^LineTerminatorSequence$/;

/** The words, literals and punctuation of JavaScript or TypeScript with their offsets, and none of its comments. */
export function* tokenize(code: string): Generator<[token: string, offset: number]> {
  const readTokens = jsTokens.get();
  let offset = 0;
  for (const { type, value } of readTokens(code)) {
    // In a type, `>>` closes two brackets.
    const tokens = type === 'Punctuator' && value !== '...' ? [...value] : [value];
    for (const token of tokens) {
      if (!NO_CODE.test(type)) yield [token, offset];
      offset += token.length;
    }
  }
}
