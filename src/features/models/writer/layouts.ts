import { SCALARS } from '../../../engine/values/scalars';
import type { Allowed } from './expectation';
import type { View, ViewProperty } from './view';

/** Gives nothing for an object that it was not made for. */
export type GeneratedWrite = (data: object, depth: number) => string | undefined;

/** Deeper data may be circular, which the plain writer finds out. */
export const MAX_DEPTH = 64;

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
  /** Missing for plain data, on which no class has a say. */
  readonly view: View | undefined;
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

  constructor(view?: View, declared?: readonly ReplySlot[]) {
    this.view = view;
    this.declared = declared;
    this.exposed = view?.exposedNames.map((name) => this.find(name)) ?? [];
    this.newKeys = [...(view?.properties ?? [])].flatMap(([name, { key }]) => (key === name ? [] : key));
  }

  find(name: string): ReplySlot {
    let slot = this.#slots.get(name);
    if (!slot) {
      // The keys of plain data may be a client's.
      if (this.#slots.size >= MAX_SLOTS) this.#forget();
      slot = new ReplySlot(name, this.view?.properties.get(name)?.key ?? name, this.view);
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
