import { types } from 'node:util';
import type { Class } from '../../../engine/support/classes';
import { isUserClass } from '../value-type';
import { CheckedOutput } from './apply-schemas';
import { allowField, type Allowed } from './expectation';
import { Layout, ReplySlot } from './layouts';
import type { View } from './view';

const NO_PROTOTYPE = {};
/** An object keeps such keys in the order of their numbers. */
const INDEX = /^\d+$/;

/** The layouts of one writer, for instances and under `@Returns`. What has no layout is for the plain writer. */
export class ClassLayouts {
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
  if (types.isBoxedPrimitive(value) || types.isMap(value) || value instanceof CheckedOutput) return false;
  for (const _key in Object.getPrototypeOf(value) as object | null) return false;
  return true;
}
