import { types } from 'node:util';
import { warnProcess } from '../../../engine/errors/warnings';
import { findClassName } from '../../../engine/support/classes';
import { debug } from '../../../engine/support/debug';
import { tryRead } from '../try-read';
import { isField, isReference, tryListItems, type Original, type Originals, type OriginalsFinder } from './originals';
import { findClass, type View } from './view';

// A `toJSON` or a schema turns instances into plain copies. A copy has no class, so nothing on it says what `@Exclude`
// and `@Transform` ask for. The instance behind a copy, its original, is found again in two ways:
// - By place: what a copy has under `author` stands for what its original had under `author`.
// - By value: a copy that has been moved still holds the very value that its original hides or transforms.

type Data = Record<string, unknown>;

/** One call of a `toJSON` or a schema. Any object that its input leads to may have been copied into its output. */
interface CopyCall {
  readonly input: Original;
  /** The call in whose output this one was made. */
  readonly outer: CopyCall | undefined;
  /** Those objects. Searching is slow, so it waits until a copy cannot be explained by its place. */
  originals?: Originals;
}

const NONE: readonly never[] = [];

/** What is known of the originals of the value at one place in a reply. The writer passes it down as it descends. */
export class Provenance {
  /** The objects that stood at this place before they were copied, the likeliest first. Empty outside a copy. */
  readonly sources: readonly object[];
  readonly #finder: OriginalsFinder;
  /** The innermost call whose output holds this place. */
  readonly #call: CopyCall | undefined;
  /** The call has passed the value on as it was, at the same place. */
  readonly #isPassedOn: boolean;

  constructor(finder: OriginalsFinder, sources: readonly object[] = NONE, call?: CopyCall, isPassedOn = false) {
    this.sources = sources;
    this.#finder = finder;
    this.#call = call;
    this.#isPassedOn = isPassedOn;
  }

  /** For the output of a `toJSON` or a schema, whose input is shown in this view. */
  ofCopy(source: object, view: View): Provenance {
    return new Provenance(this.#finder, [source, ...this.sources], { input: { source, view }, outer: this.#call });
  }

  /** For a new value, such as the result of a `@Transform`. Its originals can be found by value only. */
  withoutSources(): Provenance {
    return this.#with(NONE);
  }

  /** For a member of a copy: its sources are what the copy's sources have under the same name. */
  ofMember(name: string, value: unknown): Provenance {
    if (this.sources.length === 0) return this;
    const members = this.sources.map((source) => (types.isMap(source) ? source.get(name) : tryRead(source, name)));
    const replaced = members.filter(isReference).filter((member) => member !== value);
    return this.#with(replaced, members.includes(value));
  }

  /** For the items of a copied list. */
  ofItems(): (item: unknown, index: number) => Provenance {
    if (this.sources.length === 0) return () => this;
    const items = this.sources.flatMap(tryListItems).filter(isReference);
    const instances = new Set<unknown>(items.filter(findClass));
    // A toJSON may have sorted or filtered the list, so the decorators of each class in it apply to every copy.
    const oneOfEachClass = [...new Map(items.map((item) => [findClass(item), item])).values()];
    return (item, index) =>
      instances.has(item) ? this.#with(NONE, true) : this.#with([...items.slice(index, index + 1), ...oneOfEachClass]);
  }

  /** The object under the decorators of all its classes: the declared ones, its own, and those of its originals. */
  show(data: Data, declared: View): ShownObject {
    let view = declared.withClassOf(data);
    for (const source of this.sources) view = view.withClassOf(source);

    const found = this.#findByValue(data, view);
    for (const original of found) view = view.withAll(original.view);
    const others = found.filter(({ source }) => source !== data);
    for (const original of others) {
      if (this.sources.includes(original.source)) continue;
      debug('guess: an object is a copy of a %s, by an equal value', findClass(original.source)?.name);
      warnOfLoneMatch(data, original, this.#isPassedOn);
    }

    const foundSources = others.map(({ source }) => source);
    const provenance = others.length > 0 ? this.#with([...new Set([...this.sources, ...foundSources])]) : this;
    // The first source may be an ORM's wrapper around the entity, which has no decorators.
    const decorated = provenance.sources.find((each) => !this.#finder.emptyView.withClassOf(each).isPlain);
    return new ShownObject(data, (decorated ?? provenance.sources[0] ?? data) as Data, view, provenance);
  }

  /** The originals that hide or transform one of the object's values. Those of outer calls come first. */
  #findByValue(data: Data, view: View): readonly Original[] {
    if (!this.#call) return NONE;
    const keys = this.#listKeysToSearch(data, view);
    if (keys.length === 0) return NONE;
    const found: Original[] = [];
    for (let call: CopyCall | undefined = this.#call; call; call = call.outer) {
      call.originals ??= this.#finder.search(call.input);
      const { originals } = call;
      const findOriginal = (key: string): Original | readonly never[] => {
        const original = originals.find(key, data[key]);
        return original && (!this.#isPassedOn || mayMirror(data, original.source, key)) ? original : NONE;
      };
      found.unshift(...keys.flatMap(findOriginal));
    }
    return found;
  }

  /** The keys whose values may come from another place. None if the object is plainly a copy of its sources. */
  #listKeysToSearch(data: Data, view: View): readonly string[] {
    const keys = Object.keys(data);
    const ownView = this.#finder.emptyView.withClassOf(data);
    // Such a value belongs here, even if another row hides an equal one, as two rows may have the same id.
    const isInSource = (key: string): boolean => this.sources.some((source) => tryRead(source, key) === data[key]);
    const unexplained = keys.filter((key) => !isInSource(key) && ownView.listGuardedNames(key).length === 0);
    if (unexplained.length === keys.length) return keys;

    const isCopyOfMember = (key: string): boolean => this.sources.some((source) => isReference(tryRead(source, key)));
    return unexplained.every((key) => view.hides(key) || isCopyOfMember(key)) ? NONE : unexplained;
  }

  #with(sources: readonly object[], isPassedOn = false): Provenance {
    if (sources.length === 0 && this.sources.length === 0 && isPassedOn === this.#isPassedOn) return this;
    return new Provenance(this.#finder, sources, this.#call, isPassedOn);
  }
}

/**
 * For an object that was passed on, not copied. It counts as a copy all the same if it may be the store behind the
 * original's getters, or a snapshot of its fields, as ORMs keep. Any other has an equal value by chance.
 */
function mayMirror(data: Data, original: object, key: string): boolean {
  return !isField(original, key) || (!findClass(data) && Object.keys(data).every((name) => name in original));
}

/**
 * A value that equals an excluded one is left out, though it may do so by chance: book 2 may belong to member 2. Where
 * nothing else in its object points to that original, the user has to be told.
 */
function warnOfLoneMatch(data: Record<string, unknown>, { source, view }: Original, isPassedOn: boolean): void {
  const equalKeys = Object.keys(data).filter((key) => data[key] !== undefined && data[key] === tryRead(source, key));
  const [key] = equalKeys;
  const type = findClass(source) ?? view.models[0]?.type;
  if (key === undefined || !type || !equalKeys.every((each) => view.hides(each))) return;
  // The store behind a getter holds its value by design.
  if (isPassedOn && !isField(source, key)) return;
  // Other keys may come from clients, and each would be a new warning.
  const label = findClassName(type) + (view.properties.has(key) ? `.${key}` : '');
  warnProcess({
    code: 'WARN_DROPPED_FIELD',
    problem: `A toJSON or a schema has made a value that equals the excluded ${label} under the same key, so it is left out`,
    places: [{ label }],
    fix: 'If it is other data, give it another key or put in the instance that has it. Otherwise remove it.',
  });
}

/** A value that may be seen, and the property whose decorators apply to it. */
export interface Member {
  readonly name: string;
  readonly value: unknown;
}

/** One object that is being written. Its members are read here only, so that no hidden one is sent. */
export class ShownObject {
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
