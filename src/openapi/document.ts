import type { App } from '../app/app';
import type { RoutePlan } from '../controllers/planner';
import { RouterError } from '../errors/router-error';
import type { Json } from '../models/schema/json-schema';
import { isUpgradeRoute } from '../routing/fields';
import { isObject, isString } from '../support/type-guards';
import type { ValuePlan } from '../values/value-plan';
import { describeOperation } from './operation';
import { Paths } from './paths';
import { Schemas } from './schemas';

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
 * @param fields more of the document, such as `servers`, `security` and `components`
 * @example openApi(app, { title: 'Blog', version: '1.0.0' })
 */
export function openApi(app: App, info: OpenApiInfo, fields: Readonly<Record<string, unknown>> = {}): OpenApiDocument {
  if (!app?.parts || !isString(info?.title) || !isString(info.version)) {
    const usage = "openApi takes an awaited app and its info, as in openApi(app, { title: 'Blog', version: '1.0.0' }).";
    throw new RouterError('ERR_OPTION', usage);
  }
  const { plans, logger } = app.parts;
  const components = (isObject(fields.components) ? fields.components : {}) as Record<string, Json>;
  const schemas = new Schemas(Object.keys(components.schemas ?? {}));
  const paths = new Paths();
  const warnings = new Set<string>();

  for (const record of plans.table.records.filter((each) => each.openapi !== false && !isUpgradeRoute(each))) {
    const plan = plans.get(record);
    if (!plan) {
      const problem = `The cache has put off loading ${record.title}. Call await app.preload() before openApi.`;
      throw new RouterError('ERR_NOT_LOADED', problem);
    }
    const warn = (problem: string): void => {
      warnings.add(`${record.title}: ${problem}.`);
    };
    const values = listRequestValues(plan, app);
    paths.add(plan, warn, (names) => describeOperation(plan, names, values, { schemas, warn }));
  }

  for (const warning of warnings) logger.warn(`OpenAPI: ${warning}`);
  return {
    openapi: '3.1.0',
    info,
    ...fields,
    paths: { ...paths.items, ...(fields.paths as object) },
    components: { ...components, schemas: { ...Object.fromEntries(schemas.named), ...components.schemas } },
    ...(warnings.size > 0 && { 'x-routemark-warnings': [...warnings] }),
  };
}

/** All that a route's middleware, controller and handler read from a request. */
function listRequestValues(plan: RoutePlan, app: App): ValuePlan[] {
  const middleware = [...app.middleware.before, ...app.middleware.use, ...plan.middleware];
  const { instance, parameters } = plan.handler;
  const lists = [...middleware.map(({ values }) => values), instance?.values, parameters];
  return lists.flat().filter((value) => value !== undefined);
}
