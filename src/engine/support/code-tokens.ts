// In order: the two kinds of comment, the three kinds of string, `...`, a word, any other character.
const TOKEN =
  /\/\*[^]*?\*\/|\/\/.*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|`(?:\\[^]|[^`\\])*`|\.\.\.|[\p{ID_Continue}$]+|\S/gu;
const COMMENT_START = /^\/[/*]/;

/** The words, strings and punctuation of code, without its comments. A regex literal can mislead it. */
export function* tokenize(code: string): Generator<RegExpExecArray> {
  for (const token of code.matchAll(TOKEN)) {
    if (!COMMENT_START.test(token[0])) yield token;
  }
}
