import { types } from 'node:util';
import { isDateType, LATEST_TIME, parseCheckbox, SCALARS } from '../../../engine/values/scalars';

/** How far a value of another type is taken. */
export interface Conversion {
  /** In a form or a query every value is text. */
  readonly isText: boolean;
  /** `@Type` asks for it. */
  readonly isConverted: boolean;
}

/** The value as one of the type, or `undefined` if that would lose or invent something. */
export function convertScalar(value: unknown, type: unknown, { isText, isConverted }: Conversion): unknown {
  if (typeof value === 'string') {
    if (isText && type === Boolean) return parseCheckbox(value);
    // JSON has no way to write these two but as text.
    const isParsed = isText || isConverted || type === String || isDateType(type) || type === BigInt;
    return isParsed ? SCALARS.get(type)!.parse(value) : undefined;
  }
  if (typeof value === 'number') return convertNumber(value, type, isConverted);
  if (typeof value === 'boolean' && type === Boolean) return value;
  if (typeof value === 'boolean' && type === String && isConverted) return String(value);
  // A parser in front of the app may have revived it.
  return types.isDate(value) && isDateType(type) ? value : undefined;
}

function convertNumber(value: number, type: unknown, isConverted: boolean): unknown {
  if (type === Number) return value;
  if (type === BigInt) return Number.isSafeInteger(value) ? BigInt(value) : undefined;
  if (!isConverted) return undefined;
  if (type === String) return String(value);
  if (isDateType(type)) return Number.isInteger(value) && Math.abs(value) <= LATEST_TIME ? new Date(value) : undefined;
  return value === 0 || value === 1 ? value === 1 : undefined;
}

/** class-transformer's own conversion, which never refuses. For a value that a `@Transform` has the last word on. */
export function coerceScalar(value: unknown, type: unknown): unknown {
  if (isDateType(type)) return new Date(value as string);
  return type === BigInt ? value : (type as (value: unknown) => unknown)(value);
}

export function isBytesSource(value: unknown): value is string {
  const isByte = (item: unknown): boolean =>
    Number.isInteger(item) && (item as number) >= 0 && (item as number) <= 0xff;
  return typeof value === 'string' || (Array.isArray(value) && value.every(isByte));
}
