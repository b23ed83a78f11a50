import type { AST } from '@eslint-community/regexpp';
import type { Part } from '../../engine/pattern/variants';
import type { RegexRequirement } from '../regex/requirement';

/** Texts of which each match holds at least one, case aside. */
export type Clue = readonly string[];

// Each attempt starts at another. The first is one that few requirements take.
const CHARACTERS = [...'~z9a0_-.ZAbcdefghijklmnopqrstuvwxy12345678'];
const remembered = new WeakMap<RegexRequirement, string[]>();

/** A guess at a text that the parts match. Each attempt makes other choices. */
export function writeSample(parts: readonly Part[], attempt: number): string {
  function write(node: AST.Node, flags: string): string {
    if (node.type === 'Assertion' || node.type === 'Backreference') return '';
    if (node.type === 'Character') return String.fromCodePoint(node.value);
    if (node.type === 'Alternative') return node.elements.map((element) => write(element, flags)).join('');
    if (node.type === 'Quantifier') return write(node.element, flags).repeat(Math.min(node.min + attempt, node.max));
    if ('alternatives' in node) return write(node.alternatives[attempt % node.alternatives.length]!, flags);
    const test = new RegExp(node.raw, flags);
    const fitting = [...CHARACTERS.slice(attempt), ...CHARACTERS].find((char) => test.test(char));
    const first = node.type === 'CharacterClass' ? node.elements[0] : undefined;
    return fitting ?? (first ? write(first.type === 'CharacterClassRange' ? first.min : first, flags) : '');
  }

  const texts = parts.map((part) => {
    if (typeof part === 'string') return part;
    const requirement = part.requirement as RegexRequirement | undefined;
    if (!requirement) return CHARACTERS[attempt];
    const samples = remembered.get(requirement) ?? [];
    samples[attempt] ??= write(requirement.tree, requirement.regex.flags);
    remembered.set(requirement, samples);
    return samples[attempt];
  });
  return texts.join('');
}

export function listClues(parts: readonly Part[]): Clue[] {
  return parts.flatMap((part) => {
    if (typeof part === 'string') return [[part]];
    return part.requirement ? listRegexClues((part.requirement as RegexRequirement).tree) : [];
  });
}

function listRegexClues({ alternatives }: Pick<AST.Pattern, 'alternatives'>): Clue[] {
  const byAlternative = alternatives.map(({ elements }) => {
    const runs = [''];
    const inner: Clue[] = [];
    for (const element of elements) {
      // Other characters have more spellings: a slash may come encoded.
      const char = element.type === 'Character' ? String.fromCodePoint(element.value) : '';
      if (/[ -.0-~]/.test(char)) runs.push(runs.pop() + char);
      else runs.push('');
      if (element.type === 'Group' || element.type === 'CapturingGroup') inner.push(...listRegexClues(element));
    }
    return [...runs.filter(Boolean).map((run) => [run]), ...inner];
  });
  if (byAlternative.length === 1) return byAlternative[0]!;
  return [byAlternative.flatMap((clues) => clues.sort((a, b) => b[0]!.length - a[0]!.length)[0] ?? [''])];
}
