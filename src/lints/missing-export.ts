import { listExportedClasses } from '../core/finder/load-module';
import type { LoadedSource } from '../core/finder/load-sources';
import { hasRoutes } from '../engine/declarations/metadata';
import type { Warn } from '../engine/errors/warnings';
import { Lazy } from '../engine/support/slot';
import { formatPath, readSourceFile } from '../engine/support/source';
import { hasForeignSigns } from './frameworks/signs';

const foreignModule = new Lazy(
  () => require('./frameworks/foreign-decorators') as typeof import('./frameworks/foreign-decorators'),
);

/** A route decorator at the start of a line, as written (`@Get(`) or as tsc compiles it (`(0, routemark_1.Get)(`). */
const ROUTE_DECORATOR = /^\s*(?:@|\(0, [\w$]+\.)(?:Route|Get|Post|Put|Patch|Delete)\)?\(/m;

/** A controller that is not exported cannot be found, and nothing else would say so. */
export function warnOfMissingExport({ source, exports }: LoadedSource, warn: Warn): void {
  if (source.kind !== 'controllers') return;
  const classes = listExportedClasses(exports).map(([, type]) => type);
  if (classes.some(hasRoutes)) return;
  const places = [{ label: formatPath(source.file) }];
  for (const type of classes.filter(hasForeignSigns)) {
    const [route] = foreignModule.get().listForeignRoutes(type);
    if (!route) continue;
    return warn({
      code: 'WARN_NEST_DECORATOR',
      problem: `The route decorators of ${type.name} are ${route.owner}, so it is not served`,
      places,
      fix: 'Import @Get, @Post and the others from routemark, and write @RouteGroup for @Controller.',
    });
  }
  if (!ROUTE_DECORATOR.test(readSourceFile(source.file) ?? '')) return;
  warn({
    code: 'WARN_NO_EXPORT',
    problem: 'A file declares routes but exports no controller',
    places,
    fix: 'Add "export" to the class.',
  });
}
