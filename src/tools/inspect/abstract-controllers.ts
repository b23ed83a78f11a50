import type { RoutePlan } from '../../core/controllers/planner';
import type { Warning } from '../../engine/errors/warnings';
import { findClassName, type Class } from '../../engine/support/classes';
import type { Compiler } from './compiler/compiler';
import type { Declarations } from './compiler/declarations';
import { listChildren, locate } from './compiler/syntax';

/**
 * Nothing at run time shows that a class is abstract, so it is built and served like any other.
 * @param isRegistered whether the container builds something else for the class
 */
export function findAbstractControllers(
  routes: readonly RoutePlan[],
  { enums }: Compiler,
  declarations: Declarations,
  isRegistered: (type: Class) => boolean,
): Warning[] {
  const served = new Map(routes.map(({ handler, route }) => [handler.type, route.record]));
  return [...served].flatMap(([type, record]) => {
    const node = type && !isRegistered(type) && declarations.findClass(type);
    if (!node || !listChildren(node).some(({ kind }) => kind === enums.SyntaxKind.AbstractKeyword)) return [];
    const name = findClassName(type);
    return {
      code: 'WARN_ABSTRACT_CONTROLLER',
      problem: `${name} is abstract, but is served itself, as ${record.title}`,
      places: [{ label: name, source: locate(node.name ?? node) }],
      fix: 'A base class is left out only if a controller extends it and it has no @RouteGroup. Give it its middleware with @Use, or move it out of the folder of controllers.',
    };
  });
}
