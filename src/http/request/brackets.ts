import { HttpError } from '../../errors/http-errors';
import { LIMITS } from '../limits';

/** What was sent under one name, and under the names that go on from it. */
interface BracketNode {
  readonly values: unknown[];
  readonly children: Map<string, BracketNode>;
  /** A name that ends in `[]` makes a list even of one value. */
  isList: boolean;
}

const SEGMENTS = /^(?:\[[^[\]]*\])+$/;
const INDEX = /^(?:0|[1-9]\d*)$/;
const PROTOTYPE_KEYS = ['__proto__', 'constructor', 'prototype'];

/** What stands before the brackets of a name, as `ids` in `ids[0]`. Nothing for a name without them. */
export function findBracketRoot(name: string): string | undefined {
  const open = name.indexOf('[');
  return open > 0 && name.endsWith(']') ? name.slice(0, open) : undefined;
}

/**
 * The list or object that `root[]`, `root[0]` and `root[key]` make, with any value of `root` itself.
 * @param fields by name; one that was sent several times has an array
 * @param keepsKeys for a Map, whose keys may be numbers without being indexes
 */
export function readBrackets(
  fields: readonly (readonly [string, unknown])[],
  root: string,
  keepsKeys = false,
): unknown {
  const top = createNode();
  for (const [name, sent] of fields) {
    const node = descend(top, name, name.slice(root.length));
    node.values.push(...(Array.isArray(sent) ? (sent as unknown[]) : [sent]));
    node.isList ||= Array.isArray(sent);
  }
  return toValue(top, root, keepsKeys);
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

function toValue({ values, children, isList }: BracketNode, name: string, keepsKeys: boolean): unknown {
  if (children.size === 0) return isList || values.length > 1 ? values : values[0];
  const entries = [...children].map(([key, child]) => [key, toValue(child, `${name}[${key}]`, false)] as const);
  if (keepsKeys || !entries.every(([key]) => INDEX.test(key))) {
    if (values.length > 0) throw refuse(name, 'is sent both as a value and as an object');
    return Object.fromEntries(entries);
  }
  const tooHigh = entries.find(([key]) => Number(key) >= LIMITS.bracketIndex);
  if (tooHigh) throw refuse(`${name}[${tooHigh[0]}]`, `has an index of ${LIMITS.bracketIndex} or more`);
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
