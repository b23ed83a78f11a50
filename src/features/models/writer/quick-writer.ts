import { refuseJsxElement } from '../../../engine/http/response/jsx';
import { USES_BEFORE_GENERATING } from '../../../engine/support/generate-function';
import { Lazy } from '../../../engine/support/slot';
import type { ClassLayouts } from './class-layouts';
import { generateWrite } from './generate';
import { flatten, isRawJson, needsEscape, quote, quoteTime } from './json-text';
import { Layout, MAX_DEPTH, type ReplySlot } from './layouts';
import { explainUnsendable } from './unsendable';
import type { Writer } from './writer';

type Data = Record<string, unknown>;

const MAX_LOOSE_LENGTH = 16_000;
const DATE_TO_JSON = findBuiltInDateMethod('toJSON');
const DATE_TO_ISO = findBuiltInDateMethod('toISOString');
const DATE_GET_TIME = findBuiltInDateMethod('getTime');

/**
 * Plain data needs neither of these. An app that declares a class asks for them at start, so that a reply which is
 * written after a test has ended loads nothing: jest refuses that.
 */
export const classWriting = new Lazy(() => ({
  Writer: (require('./writer') as typeof import('./writer')).Writer,
  ClassLayouts: (require('./class-layouts') as typeof import('./class-layouts')).ClassLayouts,
}));

/**
 * Joins JSON text straight from objects, by layouts that are worked out once for each class.
 * Each value's real type is checked, and whatever is unusual goes to the plain writer, which is the specification.
 */
export class QuickWriter {
  readonly #groups: readonly string[];
  readonly #plainDataLayout = new Layout();

  #plainWriter: Writer | undefined;
  #classLayouts: ClassLayouts | undefined;

  constructor(groups: readonly string[]) {
    this.#groups = groups;
  }

  /** A whole reply. Nothing for a value that JSON leaves out. */
  writeReply(value: unknown, root: ReplySlot): string | undefined {
    try {
      if (isPrototypePolluted()) return JSON.stringify(this.#plain.toData(value, root.allowed));
      return this.#write(value, root, undefined, 0);
    } finally {
      this.#plainWriter?.endReply();
    }
  }

  get #plain(): Writer {
    this.#plainWriter ??= new (classWriting.get().Writer)(this.#groups);
    return this.#plainWriter;
  }

  #findLayout(value: object, prototype: unknown, slot: ReplySlot): Layout | undefined {
    if (prototype === Object.prototype && !slot.allowed && !slot.property) return this.#plainDataLayout;
    this.#classLayouts ??= new (classWriting.get().ClassLayouts)(this.#plain.emptyView);
    return this.#classLayouts.find(value, slot);
  }

  /** Nothing for a value that JSON leaves out. An item of a list has an index. */
  #write(
    value: unknown,
    slot: ReplySlot,
    holder: object | undefined,
    depth: number,
    index?: number,
  ): string | undefined {
    if (typeof value === 'string') return quote(value);
    if (typeof value === 'number') return Number.isFinite(value) ? `${value}` : 'null';
    if (typeof value === 'boolean') return value ? 'true' : 'false';
    if (value === null) return 'null';
    if (typeof value === 'function') return this.#writePlainly(value, slot, holder, depth, index);
    if (typeof value !== 'object') return typeof value === 'bigint' ? `"${value}"` : undefined;
    return this.#tryObject(value as Data, slot, holder, depth) ?? this.#writePlainly(value, slot, holder, depth, index);
  }

  /** Nothing if it is for the plain writer. That is known before any member has been read. */
  #tryObject(value: Data, slot: ReplySlot, holder: object | undefined, depth: number): string | undefined {
    if (depth > MAX_DEPTH) return undefined;
    if (Array.isArray(value)) return this.#tryList(value, slot, holder, depth + 1);
    const generated = slot.lastLayout?.generated?.(value, depth + 1);
    if (generated !== undefined) return generated;
    if (value.toJSON !== undefined) return tryDate(value);

    const prototype: unknown = Object.getPrototypeOf(value);
    if (prototype === null && isRawJson(value)) return undefined;
    if (prototype !== slot.lastPrototype) {
      slot.lastLayout = this.#findLayout(value, prototype, slot);
      slot.lastPrototype = prototype;
    }
    const layout = slot.lastLayout;
    if (!layout) return undefined;
    if (prototype !== Object.prototype && (Symbol.iterator in value || explainUnsendable(value))) return undefined;
    // The keys of plain data may be a client's, and differ each time.
    const hasFixedKeys = layout.declared !== undefined || Boolean(layout.view?.models.length);
    // Without a prototype, a generated function would take raw JSON for one of its objects.
    if (hasFixedKeys && prototype !== null && ++layout.uses === USES_BEFORE_GENERATING) {
      layout.generated = generateWrite(layout, value, this.#addMember.bind(this));
    }
    if (layout.declared) return this.#writeDeclared(value, layout.declared, depth + 1);
    for (const key of layout.newKeys) {
      if (key in value) return undefined;
    }
    return this.#writeAll(value, layout, depth + 1);
  }

  #tryList(
    items: readonly unknown[],
    { item: slot }: ReplySlot,
    holder: object | undefined,
    depth: number,
  ): string | undefined {
    if (!slot || 'toJSON' in items) return undefined;
    // A string's closing quote waits for whatever follows it, which saves joining it on by itself.
    let isInString = false;
    let flatText = '';
    let text = '[';
    for (let index = 0; index < items.length; index++) {
      if (text.length > MAX_LOOSE_LENGTH) {
        flatText += flatten(text);
        text = '';
      }
      const item = items[index];
      if (typeof item === 'string' && !needsEscape(item)) {
        if (index === 0) text = '["';
        else text += isInString ? '","' : ',"';
        text += item;
        isInString = true;
      } else {
        if (index > 0) text += isInString ? '",' : ',';
        text += this.#write(item, slot, holder, depth, index) ?? 'null';
        isInString = false;
      }
    }
    return flatText + text + (isInString ? '"]' : ']');
  }

  /** For plain data, and for instances whose keys vary. The plain writer takes four times as long over those. */
  #writeAll(data: Data, layout: Layout, depth: number): string {
    let text = '';
    let slot = layout.start;
    for (const name in data) {
      if (slot.next?.name !== name) slot.next = layout.find(name);
      slot = slot.next;
      if (!slot.isHidden) text = this.#addMember(text, data[name], slot, data, depth);
    }
    for (const exposed of layout.exposed) {
      if (Object.prototype.propertyIsEnumerable.call(data, exposed.name)) continue;
      text = this.#addMember(text, data[exposed.name], exposed, data, depth);
    }
    return text === '' ? '{}' : `${text}}`;
  }

  #writeDeclared(data: Data, slots: readonly ReplySlot[], depth: number): string {
    refuseJsxElement(data);
    let text = '';
    for (const slot of slots) {
      if (!slot.isHidden) text = this.#addMember(text, data[slot.name], slot, data, depth);
    }
    return text === '' ? '{}' : `${text}}`;
  }

  #addMember(text: string, stored: unknown, slot: ReplySlot, holder: Data, depth: number): string {
    const value = slot.needsPreparing ? this.#plain.prepare(holder, slot.name, slot.property!, stored) : stored;
    const member = this.#write(value, slot, holder, depth);
    if (member === undefined) {
      // Every element has a member that JSON leaves out, so other data is spared the question.
      refuseJsxElement(holder);
      return text;
    }
    return text === '' ? slot.opening + member : text + slot.continuing + member;
  }

  #writePlainly(
    value: object,
    slot: ReplySlot,
    holder: object | undefined,
    depth: number,
    index?: number,
  ): string | undefined {
    const { name, property, allowed } = slot;
    const declared = property?.typeDecorators.map((decorator) => ({ decorator, holder: holder!, property: name }));
    return JSON.stringify(this.#plain.toData(value, allowed, { key: name, index, depth, declared: declared ?? [] }));
  }
}

/** `for in` would then send what an object only inherits. */
function isPrototypePolluted(): boolean {
  for (const _key in {}) return true;
  return false;
}

/** Equals no method if the program replaced this one before routemark was loaded. */
function findBuiltInDateMethod(name: 'toJSON' | 'toISOString' | 'getTime'): unknown {
  const method: unknown = Reflect.get(Date.prototype, name);
  return String(method).replace(/\s+/g, ' ') === `function ${name}() { [native code] }` ? method : Symbol(name);
}

function tryDate(value: Data): string | undefined {
  const isUsual =
    value.toJSON === DATE_TO_JSON &&
    value.toISOString === DATE_TO_ISO &&
    value.getTime === DATE_GET_TIME &&
    Object.getPrototypeOf(value) === Date.prototype;
  return isUsual ? quoteTime((value as unknown as Date).getTime()) : undefined;
}
