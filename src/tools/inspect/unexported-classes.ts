import type ts from 'typescript';
import type { App } from '../../core/app/app';
import type { RoutePlan } from '../../core/controllers/planner';
import { realPath } from '../../core/finder/files';
import type { Warning } from '../../engine/errors/warnings';
import { classChain, findClassName } from '../../engine/support/classes';
import type { Compiler } from './compiler/compiler';
import type { Declarations } from './compiler/declarations';
import { findSymbol, followAlias, isFromRoutemark, listDecorators, listExports, locate } from './compiler/syntax';

const TEST_FILE = /\.(?:test|spec)\.\w+$|\/(?:tests?|__tests__)\//;

export function findUnexportedClasses(
  app: App,
  routes: readonly RoutePlan[],
  compiler: Compiler,
  declarations: Declarations,
): Warning[] {
  const served = new Set(routes.flatMap(({ handler }) => (handler.type ? classChain(handler.type) : [])));
  const servedNames = new Set([...served].map(findClassName));
  // The compiler sees the whole project, which may hold other apps. Where a build runs, its classes lead to their sources.
  const servedFiles = [...served].flatMap((type) => declarations.findClass(type)?.getSourceFile().fileName ?? []);
  let appFiles: Set<string> | undefined;
  const isOfApp = ({ fileName }: ts.SourceFile): boolean => {
    appFiles ??= new Set(app.parts.discovery.listFiles(servedFiles).map((file) => realPath(file)));
    return appFiles.has(realPath(fileName));
  };
  const isRouteDecorator = ({ expression }: ts.Decorator): boolean =>
    isFromRoutemark(compiler, findSymbol(compiler, (expression as ts.CallExpression).expression ?? expression));

  return declarations.classes.flatMap((node) => {
    const file = node.getSourceFile();
    if (!node.name) return [];
    const name = node.name.text;
    if (node.parent !== file || servedNames.has(name) || TEST_FILE.test(file.fileName)) return [];
    if (!node.members.some((member) => listDecorators(compiler, member).some(isRouteDecorator))) return [];
    const exported = listExports(compiler, file).map((each) => compiler.findDeclaration(followAlias(compiler, each)));
    if (exported.some((each) => each === node || listBases(each, compiler).has(node)) || !isOfApp(file)) return [];
    return {
      code: 'WARN_NO_EXPORT',
      problem: `${name} has routes, but is not exported, so none of them is served`,
      places: [{ label: name, source: locate(node.name) }],
      fix: `Write: export class ${name}`,
    };
  });
}

/** The class that it extends, and so on upwards. */
function listBases(node: ts.Node | undefined, compiler: Compiler): Set<ts.Node> {
  const bases = new Set<ts.Node>();
  for (let base = findBase(node, compiler); base && !bases.has(base); base = findBase(base, compiler)) bases.add(base);
  return bases;
}

function findBase(node: ts.Node | undefined, compiler: Compiler): ts.Node | undefined {
  const clauses = [...((node as ts.ClassDeclaration | undefined)?.heritageClauses ?? [])];
  const base = clauses.find(({ token }) => token === compiler.enums.SyntaxKind.ExtendsKeyword)?.types[0];
  return base && compiler.findDeclaration(findSymbol(compiler, base.expression));
}
