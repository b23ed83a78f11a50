import { types } from 'node:util';
import { BRACKET_DEPTH, BRACKET_INDEX, PROTOTYPE_KEYS } from '../../engine/support/bracket-names';
import { isFunction, isObject } from '../../engine/support/type-guards';

import { listShownFields, type FindView } from './shown-fields';

type Fail = (problem: string) => never;

const SMALL_NUMBER = /^(-?)(\d)\.?(\d*)e-(\d+)$/;

/** Writes values as `@Query` reads them. */
export class QueryWriter {
  readonly #query = new URLSearchParams();
  readonly #fail: Fail;

  constructor(fail: Fail) {
    this.#fail = fail;
  }

  /** With its `?`, or empty. */
  get text(): string {
    return this.#query.size > 0 ? `?${this.#query}` : '';
  }

  /** @param depth the pairs of brackets that have been added to the name */
  add(name: string, value: unknown, findView: FindView | undefined, depth = 0): void {
    if (value === null || value === undefined) return;
    if (depth > BRACKET_DEPTH) this.#fail(`"${name}" is nested more than ${BRACKET_DEPTH} deep, or holds itself`);
    if (isSingle(value)) return this.#query.append(name, this.#toText(name, value));
    if (Array.isArray(value) || types.isSet(value)) return this.#addList(name, [...value], findView, depth);
    for (const [key, inner, findInnerView] of this.#listEntries(name, value as object, findView)) {
      if (inner === null || inner === undefined) continue;
      if (key === '' || /[[\]]/.test(key) || PROTOTYPE_KEYS.includes(key)) {
        this.#fail(`"${name}" has the key ${JSON.stringify(key)}, which cannot stand in brackets`);
      }
      this.add(`${name}[${key}]`, inner, findInnerView, depth + 1);
    }
  }

  #addList(name: string, list: readonly unknown[], findView: FindView | undefined, depth: number): void {
    const items = list.filter((item) => item !== null && item !== undefined);
    if (!items.every(isSingle)) {
      if (items.length > BRACKET_INDEX) this.#fail(`"${name}" has more than ${BRACKET_INDEX} items`);
      items.forEach((item, index) => this.add(`${name}[${index}]`, item, findView, depth + 1));
    } else if (depth === 0) {
      for (const item of items) this.add(name, item, findView);
    } else {
      // Inside an object that declares no types, only `[]` keeps one item a list.
      for (const item of items) this.add(`${name}[]`, item, findView, depth + 1);
    }
  }

  #listEntries(name: string, value: object, findView: FindView | undefined): [string, unknown, FindView | undefined][] {
    if (types.isMap(value)) return [...value].map(([key, inner]) => [this.#toText(name, key), inner, findView]);
    if (!isRecord(value)) {
      this.#fail(`"${name}" is of type ${value.constructor?.name}, which a query cannot hold. Convert it to a string`);
    }
    return listShownFields(value, findView);
  }

  #toText(name: string, value: unknown): string {
    if (types.isDate(value)) {
      const year = value.getUTCFullYear();
      if (year >= 0 && year <= 9999) return value.toISOString();
      this.#fail(`"${name}" must be a valid date of the years 0 to 9999`);
    }
    const text = toScalarText(name, value, this.#fail);
    return typeof value === 'number' ? text.replace(SMALL_NUMBER, withoutExponent) : text;
  }
}

export function toScalarText(name: string, value: unknown, fail: Fail): string {
  if (['string', 'boolean', 'bigint'].includes(typeof value) || Number.isFinite(value)) return String(value);
  const type = Array.isArray(value) ? 'array' : typeof value;
  const received = type === 'number' ? String(value) : `of type ${type}`;
  return fail(`"${name}" must be a string, a number or a boolean, but is ${received}`);
}

function withoutExponent(_: string, sign: string, first: string, rest: string, exponent: string): string {
  return `${sign}0.${'0'.repeat(Number(exponent) - 1)}${first}${rest}`;
}

function isSingle(value: unknown): boolean {
  return typeof value !== 'object' || types.isDate(value);
}

/** Its fields are what it means. That is not so for a promise, or for an id or a decimal with a text of its own. */
function isRecord(value: object): boolean {
  if (!isObject(value) || Object.prototype.toString.call(value) !== '[object Object]') return false;
  for (let each: object | null = value; each && Object.getPrototypeOf(each); each = Object.getPrototypeOf(each)) {
    if (isFunction(Object.getOwnPropertyDescriptor(each, 'toString')?.value)) return false;
  }
  return true;
}
