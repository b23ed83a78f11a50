import { types } from 'node:util';
import { isPlainObject } from '../../../engine/support/type-guards';
import { findTickedBox } from '../../../engine/values/scalars';
import { unwrapJsonFile } from '../../multipart/multipart';
import { isBlank } from '../reader/blanks';

/** What a value of a form may stand for. */
type Meaning = 'itself' | 'json' | 'list' | 'ticked' | 'absent' | 'emptyList';

/** One value of a form, or a list or group of them, with the meaning that is being tried on a schema. */
export class SentValue {
  meaning: Meaning = 'itself';
  readonly #sent: unknown;
  readonly #members: Map<string, SentValue> | undefined;
  readonly #mayBeAbsent: boolean;
  #untried: Meaning[] | undefined;
  #isSettled = false;
  /** The members of the last value that was built, under the keys that they had there. */
  #built = new Map<string, SentValue>();

  constructor(sent: unknown, mayBeAbsent = false) {
    this.#sent = sent;
    this.#mayBeAbsent = mayBeAbsent;
    if (!Array.isArray(sent) && !isPlainObject(sent)) return;
    const toMember = (member: unknown): SentValue =>
      new SentValue(member, Array.isArray(sent) ? member === '' : isBlank(member));
    this.#members = new Map(Object.entries(sent).map(([key, member]) => [key, toMember(member)]));
  }

  /** This and all inside it. */
  list(): SentValue[] {
    return [this, ...[...(this.#members?.values() ?? [])].flatMap((member) => member.list())];
  }

  /** @param standIn what to put in the place of a blank that is still taken as itself */
  build(standIn?: (blank: SentValue) => unknown): unknown {
    const sent = this.#sent;
    this.#built = new Map();
    if (this.meaning === 'json') return unwrapJsonFile(sent);
    if (this.meaning === 'list') return [sent];
    if (this.meaning === 'emptyList') return [];
    if (this.meaning === 'ticked') return findTickedBox(sent);
    if (!this.#members) return standIn && sent === '' && !this.#isSettled ? standIn(this) : sent;

    const present = [...this.#members].filter(([, member]) => member.meaning !== 'absent');
    if (Array.isArray(sent)) {
      this.#built = new Map(present.map(([, member], index) => [String(index), member]));
      return present.map(([, member]) => member.build(standIn));
    }
    this.#built = this.#members;
    return Object.fromEntries(present.map(([key, member]) => [key, member.build(standIn)]));
  }

  /** The innermost value on the path of an issue that another meaning could mend. */
  blame([step, ...rest]: readonly string[]): SentValue | undefined {
    if (step !== undefined) {
      const inner = this.meaning === 'itself' ? this.#built.get(step)?.blame(rest) : undefined;
      if (inner) return inner;
      // The schema has looked inside, so the shape is right. Only a JSON file looks like an object without being one.
      if (!this.#mayBeAbsent && (this.meaning !== 'itself' || this.#members)) return undefined;
    }
    if (this.#isSettled) return undefined;
    this.#untried ??= this.#listMeanings();
    return this.meaning !== 'itself' || this.#untried.length > 0 ? this : undefined;
  }

  /** When no meaning is left it is itself again, so that the client hears what is wrong with what it sent. */
  tryNextMeaning(): void {
    const next = this.#untried?.shift();
    if (next) this.meaning = next;
    else this.settle('itself');
  }

  settle(meaning: Meaning): void {
    this.meaning = meaning;
    this.#isSettled = true;
  }

  /** Takes back what the schema has accepted but misread, as its output shows. True if there was any. */
  correct(output: unknown): boolean {
    if (this.meaning === 'absent' || this.meaning === 'emptyList') return false;
    if (this.#sent === '' && this.#mayBeAbsent) {
      const isList = this.meaning === 'list' && Array.isArray(output);
      if (!isMadeOfNothing(isList ? output[0] : output)) return false;
      this.settle(isList ? 'emptyList' : 'absent');
      return true;
    }
    if (this.meaning === 'ticked' && ['string', 'number', 'bigint'].includes(typeof output)) {
      // It is no checkbox, but a value that was sent twice.
      this.settle('itself');
      return true;
    }
    if (typeof output !== 'object' || output === null) return false;
    // Every member is corrected, so `some` would stop too early.
    return [...this.#built].filter(([key, member]) => member.correct(Reflect.get(output, key))).length > 0;
  }

  #listMeanings(): Meaning[] {
    const sent = this.#sent;
    const meanings: Meaning[] = [];
    if (unwrapJsonFile(sent) !== sent) meanings.push('json');
    if (typeof sent === 'string' || (!this.#members && sent instanceof Blob)) meanings.push('list');
    if (findTickedBox(sent)) meanings.push('ticked');
    if (this.#mayBeAbsent) meanings.push('absent');
    return meanings;
  }
}

/** What `Number`, `BigInt`, `parseInt` and `new Date` make of an empty string. */
function isMadeOfNothing(output: unknown): boolean {
  return output === 0 || output === 0n || Number.isNaN(types.isDate(output) ? output.getTime() : output);
}
