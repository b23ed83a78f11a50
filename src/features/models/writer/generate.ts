import { isJsxElement } from '../../../engine/http/response/jsx';
import { generateFunction } from '../../../engine/support/generate-function';
import { needsEscape } from './json-text';
import type { GeneratedWrite, Layout, ReplySlot } from './layouts';

/** Adds a member of any type to the text of an object. */
export type AddMember = (text: string, stored: unknown, slot: ReplySlot, holder: never, depth: number) => string;

/** With one of these, an object may be a promise, a stream or a list, or have a JSON form of its own. */
const UNUSUAL_KEYS = [
  "'toJSON'",
  "'then'",
  "'subscribe'",
  'Symbol.iterator',
  'Symbol.asyncIterator',
  'Symbol.toStringTag',
];

/**
 * A function for objects that are laid out as this sample is. The engine makes it fast, because it meets one kind of
 * object only. It gives nothing for any other. Names enter its code only as quoted strings.
 */
export function generateWrite(layout: Layout, sample: object, addMember: AddMember): GeneratedWrite | undefined {
  const names = Object.keys(sample);
  const all =
    layout.declared ??
    [...new Set([...names, ...layout.exposed.map(({ name }) => name)])].map((name) => layout.find(name));
  const slots = all.filter(({ isHidden }) => !isHidden);
  const absentKeys = [...UNUSUAL_KEYS, ...(layout.declared ? [] : layout.newKeys.map((key) => JSON.stringify(key)))];
  const checkNames = `
    let count = 0;
    for (const name in data) if (name !== names[count++]) return undefined;
    if (count !== names.length) return undefined;`;
  const code = `function write(data, depth) {
    if (${absentKeys.map((key) => `${key} in data`).join(' || ')}) return undefined;
    if ('props' in data && isJsxElement(data)) return undefined;
    if (Object.getPrototypeOf(data) !== prototype) return undefined;
    ${layout.declared ? '' : checkNames}
    let text = '';
    let value;
    ${slots.map(generateMember).join('\n')}
    return text === '' ? '{}' : text + '}';
  }`;
  const given = {
    prototype: Object.getPrototypeOf(sample) as unknown,
    names,
    slots,
    addMember,
    needsEscape,
    isJsxElement,
  };
  return generateFunction<GeneratedWrite>(code, given);
}

function generateMember(slot: ReplySlot, index: number): string {
  const read = `value = data[${JSON.stringify(slot.name)}];`;
  const anyType = `text = addMember(text, value, slots[${index}], data, depth);`;
  if (slot.needsPreparing) return `${read} ${anyType}`;
  const keyAnd = (more: string): string =>
    `(text === '' ? ${JSON.stringify(slot.opening + more)} : text + ${JSON.stringify(slot.continuing + more)})`;
  return `${read}
    if (typeof value === 'string' && !needsEscape(value)) text = ${keyAnd('"')} + value + '"';
    else if (Number.isFinite(value)) text = ${keyAnd('')} + value;
    else if (value === true) text = ${keyAnd('true')};
    else if (value === false) text = ${keyAnd('false')};
    else ${anyType}`;
}
