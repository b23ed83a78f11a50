const TOKEN =
  /\/\*[^]*?\*\/|\/\/.*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|`(?:\\[^]|[^`\\])*`|\.\.\.|[\p{ID_Continue}$]+|\S/gu;

/** The words, strings and punctuation of code, without its comments. A regex literal can mislead it. */
export function* tokenize(code: string): Generator<RegExpExecArray> {
  for (const token of code.matchAll(TOKEN)) if (!/^\/[/*]/.test(token[0])) yield token;
}
