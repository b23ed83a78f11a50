import { listExportedClasses } from '../core/finder/class-finder';
import type { LoadedSource } from '../core/finder/load-sources';
import { hasRoutes } from '../engine/declarations/metadata';
import type { Warning } from '../engine/errors/warnings';
import { formatPath } from '../engine/support/source';
import { readSourceFile } from '../features/bundle/bundle-map';
import { listNestRoutes } from './frameworks/nest-decorators';

/** A route decorator at the start of a line, as written (`@Get(`) or as tsc compiles it (`(0, routemark_1.Get)(`). */
const ROUTE_DECORATOR = /^\s*(?:@|\(0, [\w$]+\.)(?:Route|Get|Post|Put|Patch|Delete)\)?\(/m;

/** The warning for a controller that is not exported: it cannot be found, and nothing else would say so. */
export function explainMissingExport({ source, exports }: LoadedSource): Warning | undefined {
  if (source.kind !== 'controllers') return undefined;
  const classes = listExportedClasses(exports).map(([, type]) => type);
  if (classes.some(hasRoutes)) return undefined;
  const places = [{ label: formatPath(source.file) }];
  const nestClass = classes.find((type) => listNestRoutes(type).length > 0);
  if (nestClass) {
    return {
      code: 'WARN_NEST_DECORATOR',
      problem: `The route decorators of ${nestClass.name} are Nest's, so it is not served`,
      places,
      fix: 'Import @Get, @Post and the others from routemark, and write @RouteGroup for @Controller.',
    };
  }
  if (!hasRouteDecorator(source.file)) return undefined;
  return {
    code: 'WARN_NO_EXPORT',
    problem: 'A file declares routes but exports no controller',
    places,
    fix: 'Add "export" to the class.',
  };
}

function hasRouteDecorator(file: string): boolean {
  try {
    return ROUTE_DECORATOR.test(readSourceFile(file));
  } catch {
    // A bundle without its source map.
    return false;
  }
}
