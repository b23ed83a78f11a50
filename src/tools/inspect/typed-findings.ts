import type ts from 'typescript';
import type { App } from '../../core/app/app';
import type { RoutePlan } from '../../core/controllers/planner';
import { ownMetadata, type ValueDeclaration } from '../../engine/declarations/metadata';
import type { Warning } from '../../engine/errors/warnings';
import { Context } from '../../engine/http/context';
import { isUpgradeRoute } from '../../engine/route/fields';
import { rootContainer } from '../../engine/services/tsyringe';
import { classChain, findClassName, type Class } from '../../engine/support/classes';
import { findAbstractControllers, findUnexportedClasses } from './class-findings';
import type { Compiler } from './compiler/compiler';
import type { Declarations } from './compiler/declarations';
import { locate } from './compiler/syntax';
import { isAnything, listAlternatives } from './compiler/type-queries';
import { withCompiler } from './compiler/with-compiler';
import { checkValueType } from './value-findings';

/** The members of a Context that its prototype does not show. */
const CONTEXT_FIELDS = ['method', 'params', 'route', 'notFoundMode'];

/** Where a declared type and the run time disagree. Empty without a compiler. */
export function collectTypedFindings(app: App): Promise<Warning[]> {
  return withCompiler(app, 'declared types are not checked', (declarations) => {
    if (!declarations) return [];
    const { plans, options, logger } = app.parts;
    const { container = rootContainer } = options;
    const routes = plans.table.records.flatMap((record) => plans.get(record) ?? []);
    const findings = [
      ...routes.flatMap((plan) => checkValues(plan, declarations)).filter((each) => !isWarnedOf(each, logger.warnings)),
      ...findAbstractControllers(routes, declarations, container),
      ...routes.flatMap((plan) => checkContextParameters(plan, declarations)),
      ...findUnexportedClasses(app, routes, declarations),
    ];
    // The routes of one controller share its constructor.
    return [...new Map(findings.map((finding) => [JSON.stringify(finding), finding])).values()];
  });
}

/** The start has already said that this value stays text. */
function isWarnedOf({ problem, places }: Warning, warnings: readonly Warning[]): boolean {
  const [subject] = problem.split(',');
  return warnings.some((each) => each.problem.startsWith(`${subject},`) && each.places[0]?.label === places[0]?.label);
}

function checkValues(plan: RoutePlan, declarations: Declarations): Warning[] {
  const { handler, middleware, route } = plan;
  const classes = [handler, ...middleware].flatMap(({ type }) => (type ? classChain(type) : []));
  const nodes = new Map(classes.flatMap((type) => listValueNodes(type, declarations)));
  const values = [handler.instance?.values, handler.parameters, ...middleware.map((each) => each.values)];
  return values.flat().flatMap((value) => {
    const node = value && nodes.get(value.declaration);
    return node ? checkValueType(value, route, node, declarations) : [];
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

function checkContextParameters(plan: RoutePlan, declarations: Declarations): Warning[] {
  const { compiler } = declarations;
  const { type, method = '' } = plan.handler;
  if (!type) return [];
  const node = compiler.findDeclaration(declarations.findHandler(plan)?.symbol) as ts.MethodDeclaration | undefined;
  const decorated = classChain(type).flatMap((each) => [
    ...(ownMetadata(each)?.methods.get(method)?.params.keys() ?? []),
  ]);
  const bare = [...(node?.parameters ?? [])].filter(
    (each, index) => !decorated.includes(index) && !each.dotDotDotToken,
  );
  // The first one of an upgrade gets the socket.
  return bare.slice(isUpgradeRoute(plan.route.record) ? 1 : 0).flatMap((parameter) => {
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
  if (!(type.flags & ObjectType) || type.getStringIndexType()) return false;
  return type
    .getProperties()
    .every(({ name }) => name in Context.prototype || CONTEXT_FIELDS.includes(name) || name.includes('#'));
}
