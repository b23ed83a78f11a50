import { PatternError } from '../errors/route-errors';
import { captureValues, prepareCapture } from './capture';
import { resolvePattern, type Param, type Pattern, type Requirements, type SyntaxOptions } from './pattern';
import { compileRequirement } from './requirement';
import { append, expand, fingerprint, splitParts, type Part, type Segment } from './variants';

export interface HostPattern {
  readonly text: string;
  readonly nodes: Pattern['nodes'];
  readonly params: readonly Param[];
  readonly port: string | undefined;
  /** Labels, for each spelling. */
  readonly variants: readonly (readonly Segment[])[];
  /** Each spelling as it is matched: against the whole name, in lower case. */
  readonly spellings: readonly (readonly Part[])[];
  /** The same for patterns that differ in names alone. */
  readonly fingerprint: string;
}

const PORT = /:(\d*)$/;
const DEFAULT_PORTS = ['80', '443'];
const IPV6_ADDRESS = /^\[([\da-f.]*:[\da-f.]*:[\da-f:.]*)\]$/i;
const ONE_LABEL = '[^./]+';
// `[^A-Z]` takes small letters, and would refuse them if it ignored case.
const REFUSES_CAPITALS = /\[\^(?:\\.|[^\]\\])*?(?:[A-Z]|\\p\{Lu)|\\P\{Lu/;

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
  const matched = spellings.map((parts) => parts.map(adaptToHost).reduce(append, []));
  matched.forEach(prepareCapture);
  return {
    text,
    nodes: pattern.nodes,
    params: pattern.params,
    port,
    variants,
    spellings: matched,
    fingerprint: `${fingerprints.join('|')}:${port}`,
  };
}

/** A host has no case, and only a parameter with a requirement may take dots. */
function adaptToHost(part: Part): Part {
  if (typeof part === 'string') return part.toLowerCase();
  if (!part.requirement) return { ...part, requirement: compileRequirement(ONE_LABEL) };
  const { source, flags, ignoreCase } = part.requirement.regex;
  if (ignoreCase || REFUSES_CAPITALS.test(source)) return part;
  return { ...part, requirement: compileRequirement(new RegExp(source, `${flags}i`)) };
}

/** The values that the first fitting pattern captures, or nothing when none fits. */
export function matchHost(patterns: readonly HostPattern[], host: string | undefined): [string, string][] | undefined {
  if (!host) return undefined;
  // Clients leave out the default port, and which of the two it is cannot be known here.
  const port = PORT.exec(host)?.[1];
  const ports = port ? [port] : DEFAULT_PORTS;
  const name = host.replace(PORT, '').replace(/\.$/, '').toLowerCase();
  for (const pattern of patterns) {
    if (pattern.port !== undefined && !ports.includes(pattern.port)) continue;
    for (const parts of pattern.spellings) {
      const values = captureValues(parts, name, name);
      if (values) return values;
    }
  }
  return undefined;
}
