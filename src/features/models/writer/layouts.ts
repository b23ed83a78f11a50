import { types } from 'node:util';
import type { Class } from '../../../engine/support/classes';
import { SCALARS } from '../../../engine/values/scalars';
import { isUserClass } from '../value-type';
import { CheckedValue } from './apply-schemas';
import { allowField, type Allowed } from './expectation';
import type { View, ViewProperty } from './view';

/** Gives nothing for an object that it was not made for. */
export type GeneratedWrite = (data: object, depth: number) => string | undefined;

/** Deeper data may be circular, which the plain writer finds out. */
export const MAX_DEPTH = 64;
const NO_PROTOTYPE = {};
const MAX_SLOTS = 2000;
const MAX_KEPT_NAME = 200;

/** A place in a reply, with all that is known of it before there is a value. */
export class ReplySlot {
  readonly name: string;
  /** Its key as JSON, for the first member of an object and for a later one. */
  readonly opening: string;
  readonly continuing: string;
  readonly property: ViewProperty | undefined;
  readonly allowed: Allowed | undefined;
  readonly isHidden: boolean;
  /** It has a `@Transform`, a `@Type` that converts, or may be an exposed method. */
  readonly needsPreparing: boolean;
  /** The last kind of object that stood here, which is most often the next too. */
  lastPrototype: unknown = undefined;
  lastLayout: Layout | undefined = undefined;
  /** The member that followed this one last time. */
  next: ReplySlot | undefined = undefined;
  #item: ReplySlot | undefined;

  constructor(name: string, key: string, view?: View, allowed?: Allowed) {
    this.name = name;
    this.opening = `{${JSON.stringify(key)}:`;
    this.continuing = `,${JSON.stringify(key)}:`;
    this.property = view?.properties.get(name);
    this.allowed = allowed;
    this.isHidden = view?.hides(name) ?? false;
    const { transforms = [], isExposed = false, typeDecorators = [] } = this.property ?? {};
    const mayConvert = typeDecorators.some(
      ({ isFixed, choose }) => !isFixed || SCALARS.has(choose(undefined as never)),
    );
    this.needsPreparing = transforms.length > 0 || isExposed || mayConvert;
  }

  /** The place of the items of a list that stands here. Nothing where `@Returns` allows no list. */
  get item(): ReplySlot | undefined {
    const { allowed } = this;
    if (!allowed || allowed.kind === 'field') return this;
    if (allowed.kind !== 'list') return undefined;
    this.#item ??= Object.assign(new ReplySlot(this.name, this.name, undefined, allowed.item), {
      property: this.property,
    });
    return this.#item;
  }
}

/** How the objects of one class are written at one kind of place. */
export class Layout {
  readonly view: View;
  /** Under `@Returns`, all that is written. */
  readonly declared: readonly ReplySlot[] | undefined;
  /** Without it, what is written even if the object does not have it as its own. */
  readonly exposed: readonly ReplySlot[];
  /** The keys that `@Expose({ name })` gives. An object that has one itself would get it twice. */
  readonly newKeys: readonly string[];
  /** Stands before the first member. */
  readonly start = new ReplySlot('', '');
  uses = 0;
  generated: GeneratedWrite | undefined = undefined;
  readonly #slots = new Map<string, ReplySlot>();

  constructor(view: View, declared?: readonly ReplySlot[]) {
    this.view = view;
    this.declared = declared;
    this.exposed = view.exposedNames.map((name) => this.find(name));
    this.newKeys = [...view.properties].flatMap(([name, { key }]) => (key === name ? [] : key));
  }

  find(name: string): ReplySlot {
    let slot = this.#slots.get(name);
    if (!slot) {
      // The keys of plain data may be a client's.
      if (this.#slots.size >= MAX_SLOTS) this.#forget();
      slot = new ReplySlot(name, this.view.properties.get(name)?.key ?? name, this.view);
      if (name.length > MAX_KEPT_NAME) this.#forget();
      this.#slots.set(name, slot);
    }
    return slot;
  }

  #forget(): void {
    for (const slot of [this.start, ...this.exposed, ...this.#slots.values()]) slot.next = undefined;
    this.#slots.clear();
  }
}

/** An object keeps such keys in the order of their numbers. */
const INDEX = /^\d+$/;

/** The layouts of one writer. What has no layout is for the plain writer. */
export class Layouts {
  readonly #emptyView: View;
  /** By prototype, view and what `@Returns` allows. A generated function is right for one prototype only. */
  readonly #layouts = new WeakMap<object, Map<View, Map<unknown, Layout | undefined>>>();

  constructor(emptyView: View) {
    this.#emptyView = emptyView;
  }

  find(value: object, { allowed, property }: ReplySlot): Layout | undefined {
    if (!isOrdinary(value)) return undefined;
    const limit = allowed?.kind === 'field' && !allowed.isMap ? allowed.item : allowed;
    if (limit && limit.kind !== 'class' && limit.kind !== 'object') return undefined;
    let view = limit?.kind === 'class' ? this.#emptyView.with(limit.type) : this.#emptyView;
    for (const { isFixed, discriminator, choose } of property?.typeDecorators ?? []) {
      if (!isFixed || discriminator) return undefined;
      const type = choose(undefined as never);
      if (isUserClass(type)) view = view.with(type);
    }
    view = view.withClassOf(value);

    const prototype = (Object.getPrototypeOf(value) as object | null) ?? NO_PROTOTYPE;
    const byView = this.#layouts.get(prototype) ?? new Map<View, Map<unknown, Layout | undefined>>();
    const layouts = byView.get(view) ?? new Map<unknown, Layout | undefined>();
    this.#layouts.set(prototype, byView.set(view, layouts));
    const key = limit?.kind === 'class' ? limit.type : limit;
    if (!layouts.has(key)) layouts.set(key, this.#create(view, key));
    return layouts.get(key);
  }

  #create(view: View, limit: Class | Extract<Allowed, { kind: 'object' }> | undefined): Layout | undefined {
    if (!limit) {
      const keys = [...view.properties.values()].map(({ key }) => key);
      return keepsOrder(keys) ? new Layout(view) : undefined;
    }
    if (typeof limit !== 'function') {
      const slots = [...limit.members].map(([name, allowed]) => new ReplySlot(name, name, view, allowed));
      return keepsOrder([...limit.members.keys()]) ? new Layout(view, slots) : undefined;
    }
    const fields = view.listShownFields(limit);
    if (!keepsOrder(fields.map(({ key }) => key)) || fields.some(({ item }) => item.kind === 'chosen')) {
      return undefined;
    }
    const slots = fields.map((field) => {
      const isTransformed = Boolean(view.properties.get(field.name)?.transforms.length);
      return new ReplySlot(field.name, field.key, view, allowField(field, isTransformed));
    });
    return new Layout(view, slots);
  }
}

/** Whether an object would hold these keys once each, and in this order. */
function keepsOrder(keys: readonly string[]): boolean {
  return new Set(keys).size === keys.length && !keys.some((key) => INDEX.test(key));
}

/** Whether `for in` gives the own keys of such an object, and those are all there is to it. */
function isOrdinary(value: object): boolean {
  if (types.isBoxedPrimitive(value) || types.isMap(value) || value instanceof CheckedValue) return false;
  for (const _key in Object.getPrototypeOf(value) as object | null) return false;
  return true;
}
