import type { AST } from '@eslint-community/regexpp';

/** What lies on one side of a position: the value's edge, a word character, a line break, or another. */
export type Side = 'edge' | 'word' | 'line' | 'other';

/** A node reads one character, or checks its position, or only branches. With no `next` it accepts. */
export interface NfaNode {
  readonly id: number;
  readonly reads?: RegExp;
  readonly checks?: (behind: Side, ahead: Side) => boolean;
  readonly next: NfaNode[];
}

// Counted repeats are unrolled, and the work per character grows with the number of nodes.
const MAX_NODES = 10_000;
export const MAX_CODE_UNIT = 0xffff;

/** Thompson's construction. Each character test stays a native RegExp, so classes mean what they do in JavaScript. */
export function buildNfa(pattern: AST.Pattern, flags: string, reversed: boolean): NfaNode {
  const tests = new Map<string, RegExp>();
  const anchorSides: Side[] = flags.includes('m') ? ['edge', 'line'] : ['edge'];
  let count = 0;

  function createNode(next: NfaNode[], reads?: RegExp, checks?: NfaNode['checks']): NfaNode {
    if (count === MAX_NODES) throw new SyntaxError('its counted repeats are too large; use + or * instead');
    return { id: count++, reads, checks, next };
  }

  function buildBranch(alternatives: AST.Alternative[], next: NfaNode): NfaNode {
    const chain = ({ elements }: AST.Alternative): NfaNode =>
      (reversed ? elements : elements.toReversed()).reduce((after, each) => buildElement(each, after), next);
    return createNode(alternatives.map(chain));
  }

  function buildRepeat({ element: body, min, max }: AST.Quantifier, next: NfaNode): NfaNode {
    let first = next;
    if (max === Infinity) {
      first = createNode([next]);
      first.next.push(buildElement(body, first));
    } else {
      for (let times = min; times < max; times++) first = createNode([buildElement(body, first), next]);
    }
    for (let times = 0; times < min; times++) first = buildElement(body, first);
    return first;
  }

  function buildElement(each: AST.Element, next: NfaNode): NfaNode {
    if (each.type === 'Quantifier') return buildRepeat(each, next);
    if (each.type === 'Group' || each.type === 'CapturingGroup') return buildBranch(each.alternatives, next);
    if (each.type !== 'Assertion') {
      const source = writeAtom(each);
      if (!tests.has(source)) tests.set(source, new RegExp(`^${source}$`, flags));
      return createNode([next], tests.get(source));
    }
    if (each.kind === 'word') {
      return createNode([next], undefined, (behind, ahead) => isWordBoundary(behind, ahead) !== each.negate);
    }
    const looksBehind = (each.kind === 'start') !== reversed;
    return createNode([next], undefined, (behind, ahead) => anchorSides.includes(looksBehind ? behind : ahead));
  }

  return buildBranch(pattern.alternatives, createNode([]));
}

function isWordBoundary(behind: Side, ahead: Side): boolean {
  return (behind === 'word') !== (ahead === 'word');
}

/** A one-character element as a regex that stands alone. */
function writeAtom(atom: AST.Node): string {
  if (atom.type !== 'Character' || atom.value > MAX_CODE_UNIT) return atom.raw;
  return `\\u${atom.value.toString(16).padStart(4, '0')}`;
}
