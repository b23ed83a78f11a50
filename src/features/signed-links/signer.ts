import { createHmac, timingSafeEqual } from 'node:crypto';
import { types } from 'node:util';
import type { LinkSigner } from '../../core/table/router';
import { fault } from '../../engine/errors/faults';
import { HttpError } from '../../engine/errors/http-errors';
import type { CompiledRoute } from '../../engine/route/compiled-route';
import type { MiddlewareFunction } from '../../engine/route/handler';
import type { RouteRecord } from '../../engine/route/route-record';
import { isString } from '../../engine/support/type-guards';

const FORMAT = 'routemark-link-1';
const MIN_KEY_BYTES = 32;
const SIGNATURE = /^[\da-f]{64}$/;
const KEYS_FIX = `Write signingKeys: [process.env.KEY], with a secret of at least ${MIN_KEY_BYTES} bytes, as from "openssl rand -hex 32".`;

/** Links outlive releases, so what is signed must never change. docs/links.md has it as version 1. */
export class Signer implements LinkSigner {
  readonly #keys: readonly Buffer[];

  constructor(signingKeys: unknown) {
    this.#keys = readKeys(signingKeys);
  }

  sign(route: CompiledRoute, params: ReadonlyMap<string, string>, query: URLSearchParams): string {
    return digest(this.#keys[0]!, writeMessage(route, params, query)).toString('hex');
  }

  /** Takes its two keys out of the query, so that a strict schema does not meet them. */
  createGuard(route: CompiledRoute): MiddlewareFunction {
    const signed: MiddlewareFunction = ({ params, query }, next) => {
      const [signature, ...others] = query.getAll('signature');
      if (signature === undefined) throw new HttpError(403, 'This link has no signature.');
      query.delete('signature');
      const message = writeMessage(route, new Map(Object.entries(params)), query);
      if (others.length > 0 || !this.#verifies(signature, message)) {
        throw new HttpError(403, 'The signature of this link is wrong.');
      }
      const expires = query.get('expires');
      if (expires !== null && Date.now() >= Number(expires) * 1000) throw new HttpError(410, 'This link has expired.');
      query.delete('expires');
      return next();
    };
    return signed;
  }

  #verifies(signature: string, message: string): boolean {
    if (!SIGNATURE.test(signature)) return false;
    return this.#keys.some((key) => timingSafeEqual(digest(key, message), Buffer.from(signature, 'hex')));
  }
}

export function explainMissingKeys({ title, place }: RouteRecord): Error {
  return fault('ERR_OPTION', `${title} is signed, but the app has no "signingKeys"`, place, KEYS_FIX);
}

/** No message shows a value, as even a wrong one may be a secret. */
function readKeys(given: unknown): Buffer[] {
  const refuse = (problem: string): never => {
    throw fault('ERR_OPTION', problem, undefined, KEYS_FIX);
  };
  if (!Array.isArray(given)) return refuse('The option "signingKeys" is no array');
  if (!given[0]) refuse('signingKeys[0], the key that signs, is not set');
  return given.flatMap((key: unknown, index) => {
    // The variable of an old key is unset or empty between two rotations.
    if (key === undefined || key === '') return [];
    if (!isString(key) && !types.isUint8Array(key)) return refuse(`signingKeys[${index}] is no string or Uint8Array`);
    const bytes = Buffer.from(key);
    return bytes.length < MIN_KEY_BYTES ? refuse(`signingKeys[${index}] is too short`) : [bytes];
  });
}

function writeMessage(
  { record, pattern, params: declared }: CompiledRoute,
  params: ReadonlyMap<string, string | undefined>,
  query: URLSearchParams,
): string {
  const values = [...new Set(declared.map(({ name }) => name))].sort().flatMap((name) => {
    const value = params.get(name);
    const isInPath = pattern.params.some((param) => param.name === name);
    return value === undefined ? [] : [[name, isInPath ? value : value.toLowerCase()]];
  });
  // The values of one key keep their order, which is that of a list.
  const sorted = new URLSearchParams(query);
  sorted.sort();
  return JSON.stringify([FORMAT, record.name || [record.method?.toSorted() ?? [], record.path], values, [...sorted]]);
}

function digest(key: Buffer, message: string): Buffer {
  return createHmac('sha256', key).update(message).digest();
}
