/** Reads one kind of value from text. `parse` gives `undefined` for text that is not of the kind. */
export interface Scalar {
  readonly expected: string;
  readonly parse: (text: string) => unknown;
}

/** The most milliseconds that a Date may lie from 1970. */
export const LATEST_TIME = 8.64e15;

// A number input of HTML sends `.5` as it was typed.
const DECIMAL = /^-?(?:\d+(?:\.\d+)?|\.\d+)$/;
const ISO_DATE = /^(\d{4}-\d\d-\d\d)(?:T(?:[01]\d|2[0-3]):\d\d(?::\d\d(?:\.\d+)?)?(Z|[+-]\d\d(?::?\d\d)?)?)?$/;
const BOOLEANS = new Map([
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false],
]);
// BigInt takes quadratic time to parse.
export const BIG_INTEGER = /^-?\d{1,4096}$/;

/** `Date`, or what a fake clock puts or once put in its place. Unlike a user's subclass, that has its own `now`. */
export function isDateType(type: unknown): boolean {
  if (type === Date) return true;
  return typeof type === 'function' && Object.hasOwn(type, 'now') && 'getUTCDate' in Object(type.prototype);
}

/** Has one entry for each scalar type, which every stand-in for `Date` finds too. */
export class ScalarMap<Value> extends Map<unknown, Value> {
  readonly #ofDate = super.get(Date);

  override get(type: unknown): Value | undefined {
    return super.get(type) ?? (isDateType(type) ? this.#ofDate : undefined);
  }

  override has(type: unknown): boolean {
    return this.get(type) !== undefined;
  }
}

function parseNumber(text: string): number | undefined {
  if (!DECIMAL.test(text)) return undefined;
  const value = Number(text);
  // A double holds any 15 digits.
  if (text.length <= 15) return value;
  const digits = (number: string): string => /[1-9](?:\d*[1-9])?/.exec(number.replace(/e.*|\./g, ''))?.[0] ?? '';
  return Math.abs(value) <= Number.MAX_SAFE_INTEGER && digits(String(value)) === digits(text) ? value : undefined;
}

function parseDate(text: string): Date | undefined {
  const [, day, zone] = ISO_DATE.exec(text) ?? [];
  if (!day) return undefined;
  // Without a zone, Date would read the server's local time.
  const local = text.slice(0, text.length - (zone?.length ?? 0));
  const date = new Date(text === day ? text : local + toOffset(zone));
  // Date rolls 30 February over into March.
  return !Number.isNaN(date.getTime()) && new Date(day).toISOString().startsWith(day) ? date : undefined;
}

/** `+02` and `+0200` as `+02:00`, the only form that every engine reads. */
function toOffset(zone = 'Z'): string {
  return zone === 'Z' ? zone : `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : '00'}`;
}

/** What a value should have been, for a message to the client. */
export function describeExpected(type: unknown, value: unknown): string {
  const { expected } = SCALARS.get(type)!;
  const hasLostPlus =
    isDateType(type) && typeof value === 'string' && value.includes(' ') && parseDate(value.replace(' ', '+'));
  return hasLostPlus ? `${expected} with its "+" written as %2B` : expected;
}

export const SCALARS: ReadonlyMap<unknown, Scalar> = new ScalarMap<Scalar>([
  [String, { expected: 'a string', parse: (text) => text }],
  [Number, { expected: 'a number', parse: parseNumber }],
  [Boolean, { expected: 'a boolean (true, false, 1 or 0)', parse: (text) => BOOLEANS.get(text.toLowerCase()) }],
  [BigInt, { expected: 'an integer', parse: (text) => (BIG_INTEGER.test(text) ? BigInt(text) : undefined) }],
  [Date, { expected: 'an ISO 8601 date', parse: parseDate }],
]);

/** The scalar type of a default or an initializer, in brackets for an array. */
export function typeOfValue(value: unknown): unknown {
  if (Array.isArray(value)) return value.length > 0 && typeOfValue(value[0]) ? [typeOfValue(value[0])] : undefined;
  const type: unknown = value === null ? undefined : (value as object | undefined)?.constructor;
  return SCALARS.has(type) ? type : undefined;
}

/** The members of an enum. A numeric one also maps each number back to its name. */
export function listEnumValues(entity: object): unknown[] {
  const members = entity as Record<string, unknown>;
  const isReverse = (key: string, value: unknown): boolean =>
    typeof value === 'string' && typeof members[value] === 'number' && String(members[value]) === key;
  return Object.entries(members).flatMap(([key, value]) => (isReverse(key, value) ? [] : [value]));
}

/** What tsc would have recorded. For an enum from another file, swc records the enum itself. */
export function readRecordedType(recorded: unknown): unknown {
  if (typeof recorded === 'object' && recorded !== null) return findCommonType(listEnumValues(recorded));
  return recorded === Object ? undefined : recorded;
}

/** The scalar type that all of these have, `null` apart. */
export function findCommonType(values: readonly unknown[]): unknown {
  const types = new Set(values.filter((value) => value !== null).map(typeOfValue));
  const [type] = types;
  return types.size === 1 && SCALARS.has(type) ? type : undefined;
}

/** `on` is what a ticked checkbox without a value sends. */
export function parseCheckbox(text: string): unknown {
  return text === 'on' || SCALARS.get(Boolean)!.parse(text);
}

/** The text of a ticked checkbox that came with its hidden field. Rails puts that before the box, ASP.NET after it. */
export function findTickedBox(sent: unknown): string | undefined {
  if (!Array.isArray(sent) || sent.length !== 2 || !sent.every((text) => typeof text === 'string')) return undefined;
  const hasHiddenField = sent.some((text) => text === '' || parseCheckbox(text) === false);
  return hasHiddenField ? sent.find((text) => parseCheckbox(text) === true) : undefined;
}
