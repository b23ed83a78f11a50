import type ts from 'typescript';
import type { PlannedRoute } from '../../core/app/planned-route';
import type { InnerHost } from '../../core/app/plugin';
import { ownMetadata, type ValueDeclaration } from '../../engine/declarations/metadata';
import type { Warning } from '../../engine/errors/warnings';
import { Context } from '../../engine/http/context';
import { isUpgradeRoute } from '../../engine/route/fields';
import { classChain, findClassName, type Class } from '../../engine/support/classes';
import type { ValuePlan } from '../../engine/values/value-plan';
import { findAbstractControllers, findUnexportedClasses } from './class-findings';
import type { Compiler } from './compiler/compiler';
import type { Declarations } from './compiler/declarations';
import { findOwnName, locate } from './compiler/syntax';
import { descendsFrom, isAnything, listAlternatives } from './compiler/type-queries';
import { withCompiler } from './compiler/with-compiler';
import { checkFilePaths } from './file-findings';
import { checkReturnType } from './reply-findings';
import { checkSharedState } from './state-findings';
import { checkValueType } from './value-findings';

/** The members of a Context that its prototype does not show. */
const CONTEXT_FIELDS = ['method', 'params', 'route', 'notFoundMode'];

/** Where a declared type and the run time disagree. Empty without a compiler. */
export function collectTypedFindings(host: InnerHost): Promise<Warning[]> {
  return withCompiler(host, 'declared types are not checked', (declarations) => {
    if (!declarations) return [];
    const routes = host.describe();
    return [
      ...routes.flatMap((route) => checkRoute(host, route, declarations)),
      ...findAbstractControllers(host, declarations),
      ...routes.flatMap((route) => checkContextParameters(route, declarations)),
      ...findUnexportedClasses(host, declarations),
    ];
  });
}

function checkRoute(host: InnerHost, route: PlannedRoute, declarations: Declarations): Warning[] {
  const { compiler } = declarations;
  const values = pairValues(route, declarations);
  const findings = values.flatMap(([node, value]) => checkValueType(value, route.compiled, node, declarations));
  const handler = declarations.findHandler(route);
  const declaration = compiler.findDeclaration(handler?.symbol);
  if (!handler || !declaration) return findings;
  const node = ((declaration as ts.VariableDeclaration).initializer ?? declaration) as ts.FunctionLikeDeclaration;
  return [
    ...findings,
    ...checkReturnType(route, handler, declarations),
    ...checkSharedState(route, node, compiler),
    ...checkFilePaths(route, node, new Map(values), compiler),
  ];
}

function pairValues(
  { controller, values, ownMiddleware }: PlannedRoute,
  declarations: Declarations,
): [ts.Node, ValuePlan][] {
  const types = [controller, ...ownMiddleware.map(({ type }) => type)];
  const classes = types.flatMap((type) => (type ? classChain(type) : []));
  const nodes = new Map(classes.flatMap((type) => listValueNodes(type, declarations)));
  return [...values, ...ownMiddleware.flatMap((each) => each.values ?? [])].flatMap((value) => {
    const node = nodes.get(value.declaration);
    return node ? [[node, value]] : [];
  });
}

/** The parameter or property that each value decorator of a class stands on. */
function listValueNodes(type: Class, declarations: Declarations): [ValueDeclaration, ts.Node][] {
  const metadata = ownMetadata(type);
  const members = metadata && declarations.findClass(type)?.members;
  if (!members) return [];
  return [...members].flatMap((member): [ValueDeclaration, ts.Node][] => {
    const name = member.name?.getText() ?? '';
    const { parameters, body } = member as Partial<ts.MethodDeclaration>;
    const property = metadata.properties.get(name);
    if (property) return [[property, member]];
    const isConstructor = member.kind === declarations.compiler.enums.SyntaxKind.Constructor;
    const params = isConstructor ? metadata.params : metadata.methods.get(name)?.params;
    return [...(params ?? [])].flatMap(([index, value]) =>
      body && parameters?.[index] ? [[value, parameters[index]]] : [],
    );
  });
}

function checkContextParameters(route: PlannedRoute, declarations: Declarations): Warning[] {
  const { compiler } = declarations;
  const { controller: type, handler: method = '' } = route;
  if (!type) return [];
  const node = compiler.findDeclaration(declarations.findHandler(route)?.symbol) as ts.MethodDeclaration | undefined;
  const decorated = classChain(type).flatMap((each) => [
    ...(ownMetadata(each)?.methods.get(method)?.params.keys() ?? []),
  ]);
  const bare = [...(node?.parameters ?? [])].filter(
    (each, index) => !decorated.includes(index) && !each.dotDotDotToken,
  );
  // The first one of an upgrade gets the socket.
  return bare.slice(isUpgradeRoute(route.record) ? 1 : 0).flatMap((parameter) => {
    const declared = compiler.checker.getTypeAtLocation(parameter);
    if (listAlternatives(compiler, declared).some((each) => takesContext(each, compiler))) return [];
    const name = parameter.name.getText();
    return {
      code: 'WARN_MISSING_VALUE',
      problem: `The parameter ${name} gets the Context, but its type is ${parameter.type?.getText() ?? 'another'}`,
      places: [{ label: `${findClassName(type)}.${method}`, source: locate(parameter) }],
      fix: `Write @Body(), @Query(), @RouteParam('${name}') or @QueryParam('${name}') before it. A row needs the option load too, and a service goes in the constructor.`,
    };
  });
}

function takesContext(type: ts.Type, compiler: Compiler): boolean {
  const { Object: ObjectType, Intersection, TypeParameter, NonPrimitive } = compiler.enums.TypeFlags;
  if (isAnything(compiler, type) || type.flags & (Intersection | TypeParameter | NonPrimitive)) return true;
  // The sources of routemark, which `paths` may lead to, show members that its build hides.
  if (descendsFrom(compiler, type, (each) => findOwnName(compiler, each) === 'Context')) return true;
  if (!(type.flags & ObjectType) || type.getStringIndexType()) return false;
  return type
    .getProperties()
    .every(({ name }) => name in Context.prototype || CONTEXT_FIELDS.includes(name) || name.includes('#'));
}
