import { types } from 'node:util';
import { HttpError } from '../errors/http-errors';
import type { Context } from '../http/context';
import type { CompiledRoute } from '../route/compiled-route';
import { andThen, isThenable } from '../support/promises';
import { typeOfValue } from './scalars';
import { describeValue, listNumericParams, planTextValue } from './text-value';
import { isFromRoute, type DeclaredValue, type ValuePlan } from './value-plan';

/** The option `load`, ready to call. */
export interface Loader {
  /** As in `Tickets.find`. */
  readonly label: string;
  /** The function, or the service's token. With `method`, it tells one loader from another. */
  readonly source: unknown;
  readonly method?: string;
  readonly run: (key: unknown, ctx: Context) => unknown;
}

/** What a loader has given to one request, or the promise of it. */
interface Load {
  readonly loader: Loader;
  readonly key: unknown;
  readonly result: unknown;
}

/** Plans a value whose converted text is the key of a row. */
export function planLoadedValue(declared: DeclaredValue, route: CompiledRoute | undefined, loader: Loader): ValuePlan {
  const keyPlan = planTextValue({ ...declared, declaredType: findKeyType(declared, route) }, route);
  const missing = `${describeValue(declared.declaration)} names nothing that exists.`;
  const requireRow = (row: unknown): unknown => {
    if (row === undefined || row === null) throw new HttpError(404, missing);
    return row;
  };
  const keyChecks: ValuePlan['keyChecks'] = [];
  const load = (key: unknown, ctx: Context, checked = 0): unknown => {
    if (key === undefined || key === null) return key;
    if (checked === keyChecks.length) return andThen(loadOnce(loader, key, ctx), requireRow);
    return andThen(keyChecks[checked]!(key, ctx), () => load(key, ctx, checked + 1));
  };
  const readKey = keyPlan.read;
  return {
    ...keyPlan,
    loader: loader.label,
    readUnloaded: readKey,
    keyChecks,
    isAsync: true,
    read: keyPlan.isAsync ? (ctx) => andThen(readKey(ctx), (key) => load(key, ctx)) : (ctx) => load(readKey(ctx), ctx),
  };
}

/** The declared type is the row's, so it has no say. `type` and `schema` come before this. */
function findKeyType({ declaration }: DeclaredValue, route: CompiledRoute | undefined): unknown {
  const { name, options } = declaration;
  if (options.separator !== undefined || Array.isArray(options.default)) return undefined;
  if (route && isFromRoute(declaration) && listNumericParams(route).includes(name!)) return Number;
  return typeOfValue(options.default) ?? String;
}

function loadOnce(loader: Loader, key: unknown, ctx: Context): unknown {
  const loads = ctx.loads as Load[];
  const earlier = loads.find(
    (each) => each.loader.source === loader.source && each.loader.method === loader.method && isSameKey(each.key, key),
  );
  if (earlier) return earlier.result;
  ctx.exchange.lifetime.throwIfLate();
  const returned = loader.run(key, ctx);
  // An ORM's query runs anew each time it is awaited. A promise does not.
  const result = isThenable(returned) ? Promise.resolve(returned) : returned;
  loads.push({ loader, key, result });
  return result;
}

/** Any other object may differ in what cannot be seen from outside. */
function isSameKey(a: unknown, b: unknown): boolean {
  if (types.isDate(a) && types.isDate(b)) return a.getTime() === b.getTime();
  if (!Array.isArray(a) || !Array.isArray(b)) return a === b;
  return a.length === b.length && a.every((item, index) => isSameKey(item, b[index]));
}
