import { PatternError } from '../errors/route-errors';
import { captureValues } from './capture';
import { resolvePattern, type Param, type Requirements, type SyntaxOptions } from './pattern';
import { expand, fingerprint, splitParts, type Segment } from './variants';

export interface HostPattern {
  readonly text: string;
  readonly params: readonly Param[];
  readonly port: string | undefined;
  /** Labels, for each spelling. */
  readonly variants: readonly (readonly Segment[])[];
  /** The same for patterns that differ in names alone. */
  readonly fingerprint: string;
}

const PORT = /:(\d*)$/;
const DEFAULT_PORTS = ['80', '443'];
const IPV6_ADDRESS = /^\[([\da-f.]*:[\da-f.]*:[\da-f:.]*)\]$/i;

export function parseHost(text: string, requirements: Requirements, options: SyntaxOptions): HostPattern {
  const port = PORT.exec(text)?.[1] || undefined;
  // The brackets of an IPv6 address are no optional part.
  const name = text.replace(PORT, '').replace(IPV6_ADDRESS, '\\[$1\\]');
  const pattern = resolvePattern([name.replace(/\.$/, '')], requirements, options);
  const spellings = expand(pattern);
  if (spellings.flat().some((part) => typeof part === 'string' && /[/*\s]|\P{ASCII}/u.test(part))) {
    const fix =
      'Write it as example.com or {tenant}.example.com: no scheme, path or "*", and Punycode for other letters.';
    throw new PatternError('This is no host name', text, text.search(/[/*\s]|\P{ASCII}|%/u) + 1, fix);
  }
  const variants = spellings.map((parts) => splitParts(parts, '.', false));
  const fingerprints = variants.map((labels) => labels.map(({ parts }) => fingerprint(parts)).join('.'));
  return { text, params: pattern.params, port, variants, fingerprint: `${fingerprints.join('|')}:${port}` };
}

/** The values that the first fitting pattern captures, or nothing when none fits. */
export function matchHost(patterns: readonly HostPattern[], host: string | undefined): [string, string][] | undefined {
  if (!host) return undefined;
  // Clients leave out the default port, and which of the two it is cannot be known here.
  const port = PORT.exec(host)?.[1];
  const ports = port ? [port] : DEFAULT_PORTS;
  const labels = host.replace(PORT, '').replace(/\.$/, '').toLowerCase().split('.');
  for (const pattern of patterns) {
    if (pattern.port !== undefined && !ports.includes(pattern.port)) continue;
    for (const variant of pattern.variants) {
      if (variant.length !== labels.length) continue;
      const values = variant.map(({ parts }, index) => captureValues(parts, labels[index]!, labels[index]!));
      if (values.every((each) => each !== undefined)) return values.flat();
    }
  }
  return undefined;
}
