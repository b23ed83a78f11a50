import { explainPhpSyntax } from './php';

// What PHP writes differently, and the escaped punctuation that JavaScript's Unicode mode refuses.
const FOREIGN = /\\[^]|\(\?P</gu;
const TRANSLATED: Readonly<Record<string, string>> = { '\\A': '^', '\\z': '$', '\\Z': '$', '(?P<': '(?<' };
const ESCAPED_PUNCTUATION = /^\\[ !"#%&',\-:;<=>@_`~]/;
// The older mode takes `[\w-.]`, but would read \p, \h or [:alpha:] as plain letters.
const MISREAD_WITHOUT_UNICODE = /\\[^\WdDwWsSbBfnrtv\d]|\[:\w+:\]/;
// Whatever can take, or stand between, the halves of a surrogate pair.
const DEPENDS_ON_UNICODE = /\P{ASCII}|\[\^|\(\?<?!|\\[BDSWpPuck\d]/u;

/** The regex that a requirement stands for. Throws a SyntaxError for one that does not compile. */
export function toRegExp(pattern: string | RegExp): RegExp {
  return typeof pattern === 'string' ? compileText(pattern) : normalizeFlags(pattern);
}

/** What to write instead, for a requirement that compiles but does not mean what its author would expect. */
export function explainMisreading(pattern: string | RegExp): string | undefined {
  if (typeof pattern === 'string') return explainPhpSyntax(pattern);
  if (/[uv]/.test(pattern.flags)) return undefined;
  const source = pattern.source.replaceAll('\\\\', '');
  const unicodeEscape = /\\[pPu]\{[^}]*\}/.exec(source)?.[0];
  if (unicodeEscape) return `${unicodeEscape} is plain text in this RegExp. Add the u flag.`;
  const anchor = /\\[AzZ]/.exec(source)?.[0];
  if (anchor) return `${anchor} is a plain letter in a RegExp. Remove it: a requirement takes the whole value.`;
  return /\[:\^?\w+:\]|\\[aehHNRVQKG]/.test(source) ? explainPhpSyntax(pattern.source) : undefined;
}

function translate(foreign: string): string {
  if (ESCAPED_PUNCTUATION.test(foreign)) return `\\x${foreign.charCodeAt(1).toString(16)}`;
  return TRANSLATED[foreign] ?? foreign;
}

function compileText(text: string): RegExp {
  const source = text.replace(FOREIGN, translate);
  try {
    return new RegExp(source, 'su');
  } catch (error) {
    if (MISREAD_WITHOUT_UNICODE.test(source.replaceAll('\\\\', ''))) throw error;
    return new RegExp(source, 's');
  }
}

/** Adds a string's flags where they change nothing, so that `/\d+/` and `'\\d+'` are one requirement. */
function normalizeFlags({ source, flags }: RegExp): RegExp {
  if (!/[uv]/.test(flags) && /\[:\w+:\]\]/.test(source)) throw new SyntaxError('it has a POSIX class');
  const hasDot = flags.includes('v') || source.replace(/\\[^]|\[(?:\\[^]|[^\]\\])*\]/g, '').includes('.');
  const kept = flags.replace(/[dgy]/g, '');
  const regex = new RegExp(source, hasDot || kept.includes('s') ? kept : `${kept}s`);
  if (hasDot || /[iuv]/.test(flags) || DEPENDS_ON_UNICODE.test(source)) return regex;
  try {
    return new RegExp(source, `${regex.flags}u`);
  } catch {
    return regex;
  }
}
