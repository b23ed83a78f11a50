import { resolve } from 'node:path';
import type { App } from '../../core/app/app';
import { findHost, type InnerHost } from '../../core/app/plugin';
import { readNearestManifest } from '../../core/finder/files';
import { RouterError } from '../../engine/errors/router-error';
import { isUpgradeRoute } from '../../engine/route/fields';
import { isString } from '../../engine/support/type-guards';
import { bundle } from '../../features/bundle/bundle';
import type { Json, WarnOfOmission } from '../../features/models/schema/json-schema';
import { addDiscriminators } from './discriminators';
import type { Inference } from './inference';
import { merge } from './merge';
import { describeOperation } from './operation';
import { Paths } from './paths';
import { describeVersions, putDefaultFirst } from './route-fields';
import { hideCircles, Schemas } from './schemas';

/** OpenAPI's Info Object. */
export interface OpenApiInfo {
  readonly title: string;
  readonly version: string;
  readonly [field: string]: unknown;
}

export interface OpenApiDocument {
  openapi: string;
  info: OpenApiInfo;
  /** Operations by path, then by method. */
  paths: Record<string, Record<string, Record<string, unknown>>>;
  components: Record<string, Record<string, unknown>>;
  /** What the routes declare and OpenAPI cannot express. Each is logged as a warning too. */
  'x-routemark-warnings'?: string[];
  [field: string]: unknown;
}

/**
 * The app's routes as an OpenAPI 3.1 document. An app with a `cache` needs `await app.preload()` first.
 * @param info by default the app's `openapi.info`, and the name and version in package.json
 * @param fields more of the document, such as `servers`, `security` and `components`
 * @example openApi(app, { title: 'Blog', version: '1.0.0' })
 */
export function openApi(app: App, info?: OpenApiInfo, fields: Readonly<Record<string, unknown>> = {}): OpenApiDocument {
  const host = findHost(app);
  if (!host || (info !== undefined && (!isString(info?.title) || !isString(info.version)))) {
    const usage = "openApi takes an awaited app and its info, as in openApi(app, { title: 'Blog', version: '1.0.0' }).";
    throw new RouterError('ERR_OPTION', usage);
  }
  return buildDocument(host, info ? { ...host.options.openapi?.info, ...info } : findInfo(host), fields);
}

/** @internal The app's `openapi.info`, over the name and version in package.json. */
export function findInfo({ options }: InnerHost): OpenApiInfo {
  const { name = 'API', version = '0.0.0' } = bundle?.manifest ?? readNearestManifest(resolve(options.cwd ?? '.'));
  return { title: String(name), version: String(version), ...options.openapi?.info } as OpenApiInfo;
}

/** @internal */
export function buildDocument(
  host: InnerHost,
  info: OpenApiInfo,
  given: Json,
  inference?: Inference,
  version?: string,
  isForTypes = false,
): OpenApiDocument {
  const { info: _info, error, ...own } = host.options.openapi ?? {};
  const fields: Json = { ...own, ...given };

  const components = merge((own.components ?? {}) as Json, (given.components ?? {}) as Json) as Record<string, Json>;
  const schemas = new Schemas(Object.keys(components.schemas ?? {}), isForTypes);
  const paths = new Paths(version !== undefined);
  const warnings = new Set<string>();

  const { records } = host.getTable(version);
  const listed = version === undefined ? putDefaultFirst(records, (record) => record, host.options) : records;
  for (const record of listed.filter((each) => each.openapi !== false && !isUpgradeRoute(each))) {
    const route = host.describeRoute(record);
    if (!route) {
      const problem = `The cache has put off loading ${record.title}. Call await app.preload() before openApi.`;
      throw new RouterError('ERR_NOT_LOADED', problem);
    }
    const warn: WarnOfOmission = (problem, details) => {
      const line = `${record.title}: ${problem}.`;
      warnings.add(line);

      host.warn({
        code: 'WARN_OPENAPI',
        problem: `OpenAPI: ${problem}`,
        places: [record.place],
        fix: 'Describe that part in the route\'s "openapi" field.',
        logLine: `OpenAPI: ${line}`,
        ...details,
      });
    };
    const ofVersions = describeVersions(version === undefined ? record.version : [version], host.options);
    paths.add(route, warn, (names, method) =>
      describeOperation({ route, error, inference, method, ofVersions }, names, { schemas, warn }),
    );
    inference?.describeMembers({ schemas, warn });
    schemas.reportClashes(warn);
  }
  hideCircles(schemas);
  addDiscriminators([paths.items, ...schemas.named.values()], schemas);

  return {
    openapi: '3.1.0',
    info,
    ...fields,
    paths: { ...paths.items, ...(fields.paths as object) },
    components: { ...components, schemas: { ...Object.fromEntries(schemas.named), ...components.schemas } },
    ...(warnings.size > 0 && { 'x-routemark-warnings': [...warnings] }),
  };
}
