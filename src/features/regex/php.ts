/** PHP syntax that JavaScript refuses or reads differently, and what to write for it. */
type Spelling = readonly [syntax: RegExp, explain: (found: string, detail: string) => string];

const POSIX_CLASSES = new Map([
  ['alnum', 'a-zA-Z0-9'],
  ['alpha', 'a-zA-Z'],
  ['ascii', '\\x00-\\x7f'],
  ['blank', ' \\t'],
  ['cntrl', '\\x00-\\x1f\\x7f'],
  ['digit', '0-9'],
  ['graph', '!-~'],
  ['lower', 'a-z'],
  ['print', ' -~'],
  ['punct', '!-\\/:-@\\[-`{-~'],
  ['space', '\\s'],
  ['upper', 'A-Z'],
  ['word', '\\w'],
  ['xdigit', '0-9a-fA-F'],
]);

const ESCAPES: Readonly<Record<string, string>> = {
  a: '\\x07',
  e: '\\x1b',
  h: '[ \\t]',
  H: '[^ \\t]',
  N: '[^\\n]',
  R: '(?:\\r\\n|[\\n\\r])',
  v: '[\\n\\x0b\\f\\r]',
  V: '[^\\n\\x0b\\f\\r]',
};

const ANYWHERE: readonly Spelling[] = [
  [/\\([aehHNRvV])/y, (_, letter) => `Write ${ESCAPES[letter]}.`],
  [/\\[pP]([A-Z])/y, (found, letter) => `Write ${found.slice(0, 2)}{${letter}}.`],
  [/\\[pP]\{([A-Z][a-z]{2,})\}/y, (found, name) => explainScript(found.slice(0, 2), name)],
  [/\\x\{([\da-fA-F]+)\}/y, (_, digits) => `Write \\u{${digits}}.`],
  [/\\Q(.*?)(?:\\E|$)/y, (_, text) => `Write ${text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')}.`],
];

const IN_CLASS: readonly Spelling[] = [...ANYWHERE, [/\[:(\^?[a-z]+):\]/y, (_, name) => explainPosixClass(name)]];

const OUTSIDE_CLASS: readonly Spelling[] = [
  ...ANYWHERE,
  [/([*+?]|\{\d+,?\d*\})\+/y, (_, quantifier) => `Write ${quantifier} alone.`],
  [/\{,(\d+)\}/y, (_, max) => `Write {0,${max}}.`],
  [/(\[\^?)\](?=[^[]*\])/y, (_, opening) => `Write ${opening}\\].`],
  [/\(\?([imsxuU]+|[imsxuU]*-[imsxuU]+)[:)]/y, (_, flags) => explainFlags(flags)],
  [/\(\?[>|]/y, () => 'Write (?: for the group.'],
  [/\(\?#[^)]*\)/y, () => 'Remove the comment.'],
  [/\(\?'(\w+)'/y, (_, name) => `Write (?<${name}>.`],
  [/\(\?P=(\w+)\)/y, (_, name) => `Write \\k<${name}>.`],
  [/\\g\{?(\d+)\}?/y, (_, group) => `Write \\${group}.`],
  [/\\[KG]/y, () => 'Remove it: a requirement takes the whole value.'],
];

/** Names the first PHP-only syntax in a regex and its JavaScript spelling, if there is any. */
export function explainPhpSyntax(source: string): string | undefined {
  let inClass = false;
  // An escape is one token, so that `\++` and `\p{L}+` are not taken for possessive quantifiers.
  for (const { 0: token, index } of source.matchAll(/\\[pPu]\{[^}]*\}|\\?[^]/g)) {
    for (const [syntax, explain] of inClass ? IN_CLASS : OUTSIDE_CLASS) {
      syntax.lastIndex = index;
      const found = syntax.exec(source);
      const fix = found && explain(found[0], found[1] ?? '');
      if (fix) return `${found[0]} is PHP syntax. ${fix}`;
    }
    if (token === '[') inClass = true;
    if (token === ']') inClass = false;
  }
  return undefined;
}

function explainPosixClass(name: string): string {
  const members = POSIX_CLASSES.get(name.replace('^', ''));
  if (!members) return 'List the characters.';
  return `Write [${name.startsWith('^') ? '^' : ''}${members}].`;
}

/** Empty for a name that is no script, such as `Letter`. */
function explainScript(escape: string, name: string): string {
  const spelling = `${escape}{Script=${name}}`;
  try {
    return `Write ${new RegExp(spelling, 'u').source}.`;
  } catch {
    return '';
  }
}

function explainFlags(flags: string): string {
  if (/^[ims]+$/.test(flags)) return `Give a RegExp with flags under requirements, as in /[a-z]+/${flags}.`;
  return 'Write the pattern without it. A RegExp under requirements may have the flags i, m, s, u and v.';
}
