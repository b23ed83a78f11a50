import fc from 'fast-check';
import { routerOf, runs } from '../../support/router';
import { recordedApp, thrownBy } from '../../support/serve';

const ATOMS = String.raw`a k s K é 😀 . \. \d \w \W \s \S \n \/ [a-z] [^a] [^\W] [\s\S] \p{Lu} \P{Ll} \u212a \x41 \- \1`;
const CHARACTERS = [...'aAkKsS1é É-/\n\r\u2028\u212a\u017f😀'];
const { source } = fc.letrec<{ source: string; term: string }>((tie) => ({
  source: fc.array(tie('term'), { minLength: 1, maxLength: 3 }).map((terms) => terms.join('')),
  term: fc.oneof(
    { maxDepth: 2 },
    {
      weight: 6,
      arbitrary: fc
        .tuple(fc.constantFrom(...ATOMS.split(' ')), fc.constantFrom('', '', '*', '+', '?', '{2}', '{0,2}', '+?'))
        .map((parts) => parts.join('')),
    },
    fc.constantFrom('^', '$', '\\b', '\\B'),
    fc.tuple(tie('source'), tie('source'), fc.constantFrom('', '*')).map(([a, b, times]) => `(${a}|${b})${times}`),
    fc.tuple(fc.constantFrom('=', '!', '<=', '<!'), tie('source')).map(([kind, body]) => `(?${kind}${body})`),
  ),
}));
const flags = fc
  .tuple(fc.subarray([...'dgimsy']), fc.constantFrom('', 'u', 'v'))
  .map(([some, unicode]) => some.join('') + unicode);
const value = fc.string({ unit: fc.constantFrom(...CHARACTERS), minLength: 1, maxLength: 3 });

function takesWhole(regex: RegExp, text: string) {
  return new RegExp(`(?:${regex.source})(?![\\s\\S])`, regex.flags.replace(/[gy]/g, '') + 'y').test(text);
}

test('a RegExp takes what the native engine takes, under every flag, alone and beside another parameter', () => {
  let taken = 0;
  fc.assert(
    fc.property(source, flags, fc.array(value, { minLength: 15, maxLength: 15 }), (source, flags, values) => {
      let x: RegExp;
      try {
        x = new RegExp(source, flags);
      } catch {
        return fc.pre(false);
      }
      const router = routerOf(['/one/{x}/end', '/two/{n:0}{x}/end'].map((path) => ({ path, requirements: { x } })));
      for (const text of [...CHARACTERS, ...values]) {
        const expected = takesWhole(x, text) ? text : undefined;
        if (expected) taken++;
        const found = ['/one/', '/two/0'].map(
          (start) => router.match('GET', `${start}${encodeURIComponent(text)}/end`)?.params.x,
        );
        if (found.some((each) => each !== expected)) throw new Error(`${x} on ${JSON.stringify({ text, found })}`);
      }
    }),
    runs(800),
  );
  expect(taken).toBeGreaterThan(1000);
});

test.each([
  [/[a-z]+/i, '\u212aey', false],
  [/a.b/, 'a\nb', false],
  ['a.b', 'a\nb', true],
  [/a/m, 'a\nb', false],
  [/a$\n^b/m, 'a\nb', true],
  [/\bs/iu, '\u017f', true],
  [new RegExp('\\p{RGI_Emoji}', 'v'), '👍🏽', true],
  [new RegExp('[\\q{ab|c}]+', 'v'), 'abc', true],
])('%s on %j is %s', (x, text, expected) => {
  expect(routerOf([{ path: '/{x}', requirements: { x } }]).isValid(`/${encodeURIComponent(text)}`)).toBe(expected);
});

test('two parameters never share one character', () => {
  const router = routerOf([{ path: '/{a}{b}', requirements: { a: /.+/, b: /.+/ } }]);
  expect(router.match('GET', encodeURI('/x😀'))?.params).toEqual({ a: 'x', b: '😀' });
});

test('a RegExp conflicts with the string that means the same', () => {
  const router = routerOf(['/{a:\\d+}', { path: '/{b}', requirements: { b: /\d+/ } }]);
  expect(thrownBy(() => router.compile()).name).toBe('RouteConflictError');
});

test.each([
  ['/{x:[[:alpha:]]+}', 'Write [a-zA-Z].'],
  ['/[x:[[:digit:]]+]', 'Write [0-9].'],
  ['/{x:\\d++}', 'Write + alone.'],
  ['/{x:(?i)abc}', '/[a-z]+/i'],
  ['/{x:(?>a)}', 'Write (?:'],
  ['/{x:\\pL+}', 'Write \\p{L}.'],
  ['/{x:\\p{Greek}}', 'Write \\p{Script=Greek}.'],
  ['/{x:\\x{41}}', 'Write \\u{41}.'],
  ['/{x:\\Qa.b\\E}', 'Write a\\.b.'],
  ['/{x:a\\hb}', 'Write [ \\t].'],
  ['/{x:(?P<n>a)(?P=n)}', 'Write \\k<n>.'],
])('%s is refused with its JavaScript spelling', (path, fix) => {
  expect(thrownBy(() => routerOf([path]).compile()).message).toContain(fix);
});

test.each([
  ['[[:^digit:]]', 'Write [^0-9].'],
  ['a{,3}', 'Write {0,3}.'],
  ['[^]a]', 'Write [^\\].'],
  [new RegExp('\\p{L}+'), 'Add the u flag.'],
])("%s starts with a warning, and is refused under squareBrackets: 'optional'", async (x, fix) => {
  const route = { path: '/{x}', requirements: { x }, handler: () => 'ok' };
  const { logs } = await recordedApp({ locators: [{ locate: (router) => void router.add(route) }] });
  expect(logs.warn).toEqual([expect.stringContaining(fix)]);
  expect(thrownBy(() => routerOf([route], { squareBrackets: 'optional' }).compile()).message).toContain(fix);
});

test.each(['\\++', '[*+]+', '\\p{L}+', '\\p{Letter}', '\\u{41}+', '\\\\h', '[^]+'])('%s is not taken for PHP', (x) => {
  const router = routerOf([{ path: '/{x}', requirements: { x } }], { squareBrackets: 'optional' });
  expect(router.routes).toHaveLength(1);
});
