import { HttpError } from '../../../engine/errors/http-errors';
import { LIMITS } from '../../../engine/http/limits';
import { PROTOTYPE_KEYS } from '../../../engine/support/bracket-names';

/** What was sent under one name, and under the names that go on from it. */
interface BracketNode {
  readonly values: unknown[];
  readonly children: Map<string, BracketNode>;
  /** A name that ends in `[]` makes a list even of one value. */
  isList: boolean;
}

type KeyedValue = readonly [key: string, value: unknown];

export type Shape = 'list' | 'object';

/** Names whose keys are all numbers, as `qty[41]` and `qty[97]`. They may be indexes, or ids. */
export interface NumberedGroup {
  readonly path: readonly string[];
  /** The numbers count up from 0 without a gap, so a list loses nothing. */
  readonly isGapless: boolean;
  /** What to make of it where no type is declared. */
  readonly guess: Shape;
}

export interface Shaper {
  choose(group: NumberedGroup): Shape;
  /** A shape that is only tried is built even if the names do not allow it. */
  readonly isProbe?: boolean;
  /** Gives what stands in for the group's list or object. */
  wrap?(group: NumberedGroup, value: object): object;
}

export const DIGITS = /^\d+$/;
const AS_LISTS: Shaper = { choose: () => 'list' };
/** From this number on, qs takes a key for an id. */
const FIRST_ID = 20;
const SEGMENTS = /^(?:\[[^[\]]*\])+$/;
const INDEX = /^(?:0|[1-9]\d*)$/;

/** What stands before the brackets of a name, as `ids` in `ids[0]`. Nothing for a name without them. */
export function findBracketRoot(name: string): string | undefined {
  const open = name.indexOf('[');
  return open > 0 && name.endsWith(']') ? name.slice(0, open) : undefined;
}

/**
 * The list or object that `root[]`, `root[0]` and `root[key]` make, with any value of `root` itself.
 * @param fields by name; one that was sent several times has an array
 * @param path what the paths that the shaper sees start with
 */
export function readBrackets(
  fields: readonly (readonly [string, unknown])[],
  root: string,
  shaper = AS_LISTS,
  path: readonly string[] = [],
): unknown {
  const top = createNode();
  for (const [name, sent] of fields) {
    const node = descend(top, name, name.slice(root.length));
    node.values.push(...(Array.isArray(sent) ? (sent as unknown[]) : [sent]));
    node.isList ||= Array.isArray(sent);
  }
  return toValue(top, root, path, shaper);
}

function descend(top: BracketNode, name: string, brackets: string): BracketNode {
  if (brackets === '') return top;
  if (!SEGMENTS.test(brackets)) throw refuse(name, 'has brackets that do not pair up');
  const segments = brackets.slice(1, -1).split('][');
  if (segments.length > LIMITS.bracketDepth) {
    throw refuse(name, `has more than ${LIMITS.bracketDepth} pairs of brackets`);
  }

  let node = top;
  for (const [position, segment] of segments.entries()) {
    if (PROTOTYPE_KEYS.includes(segment)) throw refuse(name, `uses the reserved key "${segment}"`);
    if (segment === '') {
      if (position < segments.length - 1) {
        throw refuse(name, 'does not say which item it belongs to. Number the items, as in [0]');
      }
      node.isList = true;
    } else {
      const child = node.children.get(segment) ?? createNode();
      node.children.set(segment, child);
      node = child;
    }
  }
  return node;
}

function toValue(node: BracketNode, name: string, path: readonly string[], shaper: Shaper): unknown {
  const { values, children, isList } = node;
  if (children.size === 0) return isList || values.length > 1 ? values : values[0];
  const entries = [...children].map(([key, child]): KeyedValue => [
    key,
    toValue(child, `${name}[${key}]`, [...path, key], shaper),
  ]);
  if (!entries.every(([key]) => INDEX.test(key))) return toObject(values, entries, name);

  const highest = Math.max(...entries.map(([key]) => Number(key)));
  const isGapless = highest === entries.length - 1;
  const guess = isGapless || highest < FIRST_ID || values.length > 0 ? 'list' : 'object';
  const group: NumberedGroup = { path, isGapless, guess };
  const shape = shaper.choose(group);
  if (shape === 'list' && highest >= LIMITS.bracketIndex && !shaper.isProbe) {
    throw refuse(`${name}[${highest}]`, `has an index of ${LIMITS.bracketIndex} or more`);
  }
  const value = shape === 'list' ? toList(values, entries) : toObject(shaper.isProbe ? [] : values, entries, name);
  return shaper.wrap?.(group, value) ?? value;
}

function toObject(values: readonly unknown[], entries: KeyedValue[], name: string): object {
  if (values.length > 0) throw refuse(name, 'is sent both as a value and as an object');
  return Object.fromEntries(entries);
}

function toList(values: readonly unknown[], entries: KeyedValue[]): unknown[] {
  // Gaps close up, as they do when a form's row has been removed.
  return [...values, ...entries.sort(([a], [b]) => Number(a) - Number(b)).map(([, value]) => value)];
}

function createNode(): BracketNode {
  return { values: [], children: new Map(), isList: false };
}

function refuse(name: string, problem: string): HttpError {
  const shown = name.slice(0, 100);
  return new HttpError(400, `The name ${JSON.stringify(shown)} ${problem}.`, {
    issues: [{ path: shown, message: `${shown} ${problem}` }],
  });
}
