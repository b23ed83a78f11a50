import type { PlannedRoute } from '../../core/app/planned-route';
import type { Param } from '../../engine/pattern/pattern';
import { formatTemplate, type Part } from '../../engine/pattern/variants';
import { METHODS } from '../../engine/route/fields';
import { describeHandler } from '../../engine/route/handler';
import type { RouteRecord } from '../../engine/route/route-record';
import type { Json, WarnOfOmission } from '../../features/models/schema/json-schema';
import { findFreeName } from './schemas';

/** The parameters of one path, each with the name that it has in the template. */
export type PathNames = ReadonlyMap<Param, string>;

const USUAL_METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];
const KNOWN_METHODS = [...METHODS, 'TRACE'];

/** Gives each variant and method of a route its place. Routes come best first, and the first to ask for a place keeps it. */
export class Paths {
  readonly items: Record<string, Record<string, Json>> = {};
  /** To OpenAPI, templates that differ in names alone are one path. */
  readonly #namesByBlankTemplate = new Map<string, string[]>();
  readonly #recordsById = new Map<string, RouteRecord>();
  readonly #recordsByOperation = new Map<Json, RouteRecord>();
  readonly #isOneVersion: boolean;

  constructor(isOneVersion: boolean) {
    this.#isOneVersion = isOneVersion;
  }

  add(route: PlannedRoute, warn: WarnOfOmission, describe: (names: PathNames, method: string) => Json): void {
    const methods = listMethods(route, warn);
    if (methods.length === 0) return;
    const baseId = chooseOperationId(route);

    for (const { parts, params, emptyParam } of route.compiled.variants) {
      if (emptyParam) continue;
      const names = this.#nameParams(parts, params);
      const path = formatTemplate(parts, (param) => names.get(param) ?? param.name);
      this.items[path] ??= {};
      const item = this.items[path];
      for (const method of methods) {
        const key = method.toLowerCase();
        if (item[key]) {
          const reason = this.#explainLoss(route.record, this.#recordsByOperation.get(item[key])!);
          const { version } = route.record;
          const ofVersion = version ? `version ${version.join(', ')} of ` : '';
          if (reason) warn(`${ofVersion}${method} ${path} is left out, as ${reason}`);
          continue;
        }
        if (params.some((param) => names.get(param) !== param.name)) {
          warn(`its parameters take the names of ${path}, which is the same template`);
        }
        const operation = describe(names, method);
        if (baseId) {
          const wantedId = methods.length > 1 ? `${baseId}_${key}` : baseId;
          const id = findFreeName(wantedId, (each) => {
            const holder = this.#recordsById.get(each);
            if (holder && holder !== route.record) warn(`${holder.title} already has the operationId ${each}`);
            return holder !== undefined;
          });
          this.#recordsById.set(id, route.record);
          operation.operationId = id;
        }
        item[key] = operation;
        this.#recordsByOperation.set(operation, route.record);
      }
    }
  }

  /** Nothing for a route that the document's version has replaced with its own. */
  #explainLoss(loser: RouteRecord, holder: RouteRecord): string | undefined {
    if (this.#isOneVersion) {
      if (holder.version && !loser.version && holder.path === loser.path) return undefined;
    } else if (String(loser.version) !== String(holder.version)) {
      const winner = holder.version ? `version ${holder.version.join(', ')}` : 'a route without a version';
      return `${winner} has that template. --for-version picks one version`;
    }
    return 'a higher-ranked route has that template';
  }

  /** The first route with a template names the parameters for all that share it. */
  #nameParams(parts: readonly Part[], params: readonly Param[]): PathNames {
    const blankTemplate = formatTemplate(parts, () => '');
    const names = this.#namesByBlankTemplate.get(blankTemplate) ?? params.map(({ name }) => name);
    this.#namesByBlankTemplate.set(blankTemplate, names);
    return new Map(params.map((param, index) => [param, names[index] ?? param.name]));
  }
}

/** The route's methods that OpenAPI can express. */
function listMethods({ method: methods }: PlannedRoute, warn: WarnOfOmission): readonly string[] {
  if (!methods) {
    warn(`it takes every method, and is listed for ${USUAL_METHODS.join(', ')}`);
    return USUAL_METHODS;
  }
  for (const method of methods) if (!KNOWN_METHODS.includes(method)) warn(`the method ${method} is left out`);
  return methods.filter((method) => KNOWN_METHODS.includes(method));
}

function chooseOperationId({ record, controller }: PlannedRoute): string | undefined {
  const declaredId = record.openapi ? record.openapi.operationId : undefined;
  const controllerName = controller ? describeHandler(record.handler) : undefined;
  const id = declaredId ?? record.name ?? controllerName;
  return id ? String(id) : undefined;
}
