import type { AppOptions } from '../../core/app/options';
import type { InnerHost } from '../../core/app/plugin';
import type { Table } from '../../core/table/table';
import { fault } from '../../engine/errors/faults';
import { HttpError, MatchError } from '../../engine/errors/http-errors';
import { checkOptions } from '../../engine/errors/option-errors';
import type { Context } from '../../engine/http/context';
import { isVersion, isVersioned } from '../../engine/route/fields';
import type { Rules } from '../../engine/support/option-rules';
import { isString } from '../../engine/support/type-guards';

type VersionOptions = NonNullable<AppOptions['versions']>;

const RULES: Rules = {
  header: ["a header's name, such as 'Api-Version'", (value) => isString(value) && /^[\w-]+$/.test(value)],
  default: ["a name such as '1'", isVersion],
};
const LONGEST_QUOTE = 40;

/** For each table, its routes that have a version. */
const versionedParts = new WeakMap<Table, Table>();

export function serveVersions(host: InnerHost, options: VersionOptions): void {
  checkOptions('option of versions', RULES, options);
  if (options.header === undefined) {
    throw fault('ERR_OPTION', 'The option "versions" has no "header"', undefined, "Write: { header: 'Api-Version' }");
  }
  host.chooseTable((table, ctx, hostName) => chooseTable(table, ctx, hostName, options));
}

/** The default is one of them even if no route names it: the routes without a version are then all that it has. */
export function listKnownVersions({ versions }: Table, options: VersionOptions): string[] {
  const known = new Set(options.default === undefined ? versions : [options.default, ...versions]);
  return [...known].sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
}

function chooseTable(table: Table, ctx: Context, host: string | undefined, options: VersionOptions): Table {
  const { version } = ctx;
  const own = table.forVersion(version);
  if (!hasVersionedRoutes(table, ctx, host)) return own;

  ctx.exchange.vary = options.header;

  const askedMethod = ctx.method === 'OPTIONS' && ctx.header('access-control-request-method');
  if (askedMethod && !ctx.header(options.header)) {
    // A CORS preflight tells at most that a version will be sent, and never which.
    const route = own.match(askedMethod, ctx.target, host)?.route;
    return route && (route.version || !announces(ctx, options.header)) ? own : table;
  }
  const isServed =
    version === undefined ? takes(own, ctx, host) : version === options.default || table.versions.has(version);
  if (isServed) return own;

  const problem =
    version === undefined
      ? `The header ${options.header} is missing`
      : `${options.header} cannot be ${JSON.stringify(version.slice(0, LONGEST_QUOTE))}`;
  throw new HttpError(400, `${problem}. Known versions: ${listKnownVersions(table, options).join(', ')}.`);
}

/** Whether a route with a version has the request's path, for whichever method. */
function hasVersionedRoutes(table: Table, { method, target }: Context, host: string | undefined): boolean {
  let versioned = versionedParts.get(table);
  if (!versioned) versionedParts.set(table, (versioned = table.filter(isVersioned)));
  try {
    return versioned.match(method, target, host) !== null || versioned.allowedMethods(target, host).length > 0;
  } catch (error) {
    // A route that refuses the path may be of another version, so the request's own have to decide.
    if (error instanceof MatchError) return true;
    throw error;
  }
}

function takes(table: Table, { method, target }: Context, host: string | undefined): boolean {
  return table.allowedMethods(target, host).includes(method) || table.match(method, target, host) !== null;
}

function announces(ctx: Context, header: string): boolean {
  const names = ctx.header('access-control-request-headers')?.split(',') ?? [];
  return names.some((name) => name.trim().toLowerCase() === header.toLowerCase());
}
