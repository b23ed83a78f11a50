import type { InnerHost } from '../../core/app/plugin';
import { realPath } from '../../core/finder/files';
import type { Warning } from '../../engine/errors/warnings';
import { rootContainer } from '../../engine/services/tsyringe';
import { classChain, findClassName } from '../../engine/support/classes';
import { listAppFiles } from '../../features/imports/imports';
import type { Declarations } from './compiler/declarations';
import {
  findSymbol,
  followAlias,
  isFromRoutemark,
  listChildren,
  listDecorators,
  listExports,
  locate,
} from './compiler/syntax';
import { descendsFrom } from './compiler/type-queries';
import type ts from 'typescript';

const TEST_FILE = /\.(?:test|spec)\.\w+$|\/(?:tests?|__tests__)\//;

export function findUnexportedClasses(host: InnerHost, declarations: Declarations): Warning[] {
  const { compiler } = declarations;
  const served = new Set(host.describe().flatMap(({ controller }) => (controller ? classChain(controller) : [])));
  const servedNames = new Set([...served].map(findClassName));
  // The compiler sees the whole project, which may hold other apps. Where a build runs, its classes lead to their sources.
  const servedFiles = [...served].flatMap((type) => declarations.findClass(type)?.getSourceFile().fileName ?? []);
  let appFiles: Set<string> | undefined;
  const isOfApp = ({ fileName }: ts.SourceFile): boolean => {
    appFiles ??= new Set(listAppFiles(host.discovery, servedFiles).map((file) => realPath(file)));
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
    const isThisClass = (type: ts.Type): boolean => compiler.findDeclaration(type.getSymbol()) === node;
    const isExported = listExports(compiler, file)
      .map((each) => followAlias(compiler, each))
      .filter(({ flags }) => flags & compiler.enums.SymbolFlags.Class)
      .some((each) => descendsFrom(compiler, compiler.checker.getDeclaredTypeOfSymbol(each), isThisClass));
    if (isExported || !isOfApp(file)) return [];
    return {
      code: 'WARN_NO_EXPORT',
      problem: `${name} has routes, but is not exported, so none of them is served`,
      places: [{ label: name, source: locate(node.name) }],
      fix: `Write: export class ${name}`,
    };
  });
}

/** Nothing at run time shows that a class is abstract, so it is built and served like any other. */
export function findAbstractControllers(host: InnerHost, declarations: Declarations): Warning[] {
  const { container = rootContainer } = host.options;
  const { enums } = declarations.compiler;
  const served = new Map(host.describe().map(({ controller, record }) => [controller, record]));
  return [...served].flatMap(([type, record]) => {
    // For a registered class, the container builds something else.
    const node = type && !container.isRegistered(type as new () => object, true) && declarations.findClass(type);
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
