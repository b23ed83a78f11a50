import { types } from 'node:util';
import { warnOfLoneMatch } from './lone-matches';
import { isField, isReference, tryRead, type Original, type Originals, type OriginalsFinder } from './originals';
import { findClass, type View } from './view';

type Data = Record<string, unknown>;

/** What one `toJSON` or schema could reach. It is searched only when a copy cannot be explained without. */
interface Reach {
  readonly root: Original;
  readonly outer: Reach | undefined;
  originals?: Originals;
}

const NONE: readonly never[] = [];

/**
 * Where a value came from. A `toJSON` or a schema gives plain copies, which have lost their classes. A copy is traced
 * by its place, or else by holding the very value that an original hides or transforms.
 */
export class Provenance {
  /** The objects that stood at this place before they were copied, the likeliest first. */
  readonly sources: readonly object[];
  readonly #finder: OriginalsFinder;
  readonly #reach: Reach | undefined;
  /** The value stood at this very place before, so the `toJSON` around it has not made it. */
  readonly #isInPlace: boolean;

  constructor(finder: OriginalsFinder, sources: readonly object[] = NONE, reach?: Reach, isInPlace = false) {
    this.sources = sources;
    this.#finder = finder;
    this.#reach = reach;
    this.#isInPlace = isInPlace;
  }

  /** For what was made of a source, which is shown in this view. */
  madeFrom(source: object, view: View): Provenance {
    return new Provenance(this.#finder, [source, ...this.sources], { root: { source, view }, outer: this.#reach });
  }

  /** For a value that stands for nothing that was at its place. */
  withoutSources(): Provenance {
    return this.#with(NONE);
  }

  ofMember(name: string, value: unknown): Provenance {
    if (this.sources.length === 0) return this;
    const held = this.sources.map((source) => (types.isMap(source) ? source.get(name) : tryRead(source, name)));
    const others = held.filter(isReference).filter((each) => each !== value);
    return this.#with(others, held.includes(value));
  }

  ofItems(): (item: unknown, index: number) => Provenance {
    if (this.sources.length === 0) return () => this;
    const items = this.sources.flatMap(tryListItems).filter(isReference);
    const uncopied = new Set<unknown>(items.filter(findClass));
    // A toJSON may have sorted or filtered the list, so each class in it has a say on every copy.
    const oneOfEachClass = [...new Map(items.map((item) => [findClass(item), item])).values()];
    return (item, index) =>
      uncopied.has(item) ? this.#with(NONE, true) : this.#with([...items.slice(index, index + 1), ...oneOfEachClass]);
  }

  /** Adds to a view every class that has a say on an object. */
  trace(data: Data, declared: View): Subject {
    let view = declared.withClassOf(data);
    for (const source of this.sources) view = view.withClassOf(source);
    const recognised = this.#recognise(data, view);
    for (const original of recognised) view = view.withAll(original.view);
    const others = recognised.map(({ source }) => source).filter((source) => source !== data);
    for (const original of recognised) {
      const isKnown = original.source === data || this.sources.includes(original.source);
      if (!isKnown) warnOfLoneMatch(data, original, this.#isInPlace);
    }
    const provenance = others.length > 0 ? this.#with([...new Set([...this.sources, ...others])]) : this;
    // A reference of an ORM stands in front of its entity.
    const decorated = provenance.sources.find((each) => !this.#finder.emptyView.withClassOf(each).isPlain);
    return new Subject(data, (decorated ?? provenance.sources[0] ?? data) as Data, view, provenance);
  }

  #recognise(data: Data, view: View): readonly Original[] {
    if (!this.#reach) return NONE;
    const keys = Object.keys(data);
    const ownView = this.#finder.emptyView.withClassOf(data);
    // A value that is shown at this place anyway tells nothing, as when two rows have the same id.
    const unexplained = keys.filter(
      (key) => !this.#hasSourceWith(key, data[key]) && ownView.listGuardedNames(key).length === 0,
    );
    const isCopyOfMember = (key: string): boolean => this.sources.some((source) => isReference(tryRead(source, key)));
    const hasExplainedKey = unexplained.length < keys.length;
    if (hasExplainedKey && unexplained.every((key) => view.hides(key) || isCopyOfMember(key))) return NONE;

    const found: Original[] = [];
    for (let reach: Reach | undefined = this.#reach; reach; reach = reach.outer) {
      reach.originals ??= this.#finder.search(reach.root);
      const { originals } = reach;
      const findOriginal = (key: string): Original | readonly never[] => {
        const original = originals.find(key, data[key]);
        return original && (!this.#isInPlace || mayMirror(data, original.source, key)) ? original : NONE;
      };
      found.unshift(...unexplained.flatMap(findOriginal));
    }
    return found;
  }

  #hasSourceWith(key: string, value: unknown): boolean {
    for (const source of this.sources) {
      if (tryRead(source, key) === value) return true;
    }
    return false;
  }

  #with(sources: readonly object[], isInPlace = false): Provenance {
    if (sources.length === 0 && this.sources.length === 0 && isInPlace === this.#isInPlace) return this;
    return new Provenance(this.#finder, sources, this.#reach, isInPlace);
  }
}

/**
 * Whether an object that the program holds may be the store behind an original's getters, or a snapshot of its fields,
 * as ORMs keep. Any other shares a value with it by chance, as an order and its customer may have one id.
 */
function mayMirror(data: Data, original: object, key: string): boolean {
  return !isField(original, key) || (!findClass(data) && Object.keys(data).every((name) => name in original));
}

/** A value that may be seen, and the property whose decorators apply to it. */
export interface Member {
  readonly name: string;
  readonly value: unknown;
}

/** One object that is being written. Its members are read here only, so that none passes the view by. */
export class Subject {
  constructor(
    /** The object, or what a `toJSON` made of it. */
    readonly data: Data,
    /** The instance behind the data. */
    readonly source: Data,
    readonly view: View,
    readonly provenance: Provenance,
  ) {}

  get isCopy(): boolean {
    return this.provenance.sources.length > 0;
  }

  /** Nothing if what the object has under this key may not be seen. */
  read(key: string): Member | undefined {
    const { data, view } = this;
    if (!this.isCopy) return view.hides(key) ? undefined : { name: key, value: data[key] };
    const mayBeHidden = view.isKeyOfHidden(key) || (view.hides(key) && !this.#isAddedByCopy(key));
    return mayBeHidden ? this.#readSharedKey(key) : { name: key, value: data[key] };
  }

  /** A field that `@Returns` declares, which a copy may have under its name or under its key. */
  readField(name: string, key: string, isAskedOfSource: boolean): Member | undefined {
    if (!this.isCopy) return this.read(name);
    const ownKey = [name, key].find((each) => Object.hasOwn(this.data, each));
    if (ownKey === undefined) return { name, value: isAskedOfSource ? this.source[name] : undefined };
    const member = this.read(ownKey);
    return member && { name, value: member.value };
  }

  #isAddedByCopy(key: string): boolean {
    return !this.view.properties.has(key) && !this.provenance.sources.some((source) => key in source);
  }

  /** A hidden property and a shown one may have one key. The copy may hold either, so the value is the original's. */
  #readSharedKey(key: string): Member | undefined {
    const name = this.view.findShownName(key);
    if (name === undefined) return undefined;
    const copied = this.data[key];
    const { sources } = this.provenance;
    if (sources.some((source) => tryRead(source, name) === copied)) return { name, value: copied };
    const isSurelyShown = sources.length === 1 && copied !== tryRead(this.source, key);
    return isSurelyShown ? { name, value: tryRead(this.source, name) } : undefined;
  }
}

/** The items of a list or of an ORM's collection. Empty for anything else. */
function tryListItems(source: object): readonly unknown[] {
  try {
    if (Array.isArray(source)) return source;
    // Reading an iterator would use it up.
    const isCollection = Symbol.iterator in source && !ArrayBuffer.isView(source) && !('next' in source);
    return isCollection ? [...(source as Iterable<unknown>)] : [];
  } catch {
    return [];
  }
}
