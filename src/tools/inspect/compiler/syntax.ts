import { dirname } from 'node:path';
import { readNearestManifest } from '../../../core/finder/files';
import type { Source } from '../../../engine/support/source';
import type { Compiler } from './compiler';
import type ts from 'typescript';

/** In routemark's sources, and in its build, which has all declarations in one file. */
const ROUTEMARK_FILE =
  /\/(?:http\/response\/\w+|http\/context|files\/file|respond\/respond|sse\/sse|html\/html|decorators\/route|errors\/http-errors|dist\/types\.d)\.ts$/;
const ROUTEMARK_NAMES = new Set([
  ...['Context', 'Reply', 'Responded', 'Html', 'json', 'text', 'redirect', 'html', 'raw', 'file', 'sse'],
  ...['HttpError', 'MatchError', 'MethodNotAllowedError', 'RouteNotFoundError'],
  ...['Route', 'RouteGroup', 'Get', 'Post', 'Put', 'Patch', 'Delete', 'Head', 'Options', 'Upgrade', 'Use'],
]);

export function listChildren(node: ts.Node): ts.Node[] {
  const children: ts.Node[] = [];
  // A callback that returns a value ends the walk.
  node.forEachChild((child) => {
    children.push(child);
  });
  return children;
}

/** The nodes of one kind under a node, in the order of the text. */
export function listNodes<T extends ts.Node>(
  root: ts.Node,
  kind: T['kind'],
  enters: (node: ts.Node) => boolean = () => true,
): T[] {
  return listChildren(root).flatMap((child) => [
    ...(child.kind === kind ? [child as T] : []),
    ...(enters(child) ? listNodes<T>(child, kind, enters) : []),
  ]);
}

export function locate(node: ts.Node, position = node.getStart()): Source {
  const file = node.getSourceFile();
  return { file: file.fileName, line: file.getLineAndCharacterOfPosition(position).line + 1 };
}

export function listDecorators({ enums }: Compiler, node: ts.Node): ts.Decorator[] {
  return listChildren(node).filter(({ kind }) => kind === enums.SyntaxKind.Decorator) as ts.Decorator[];
}

/** What a name stands for, behind any import. */
export function findSymbol(compiler: Compiler, node: ts.Node): ts.Symbol | undefined {
  const symbol = compiler.checker.getSymbolAtLocation(node);
  return symbol && followAlias(compiler, symbol);
}

export function followAlias({ checker, enums }: Compiler, symbol: ts.Symbol): ts.Symbol {
  return symbol.flags & enums.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
}

export function listExports(compiler: Compiler, file: ts.SourceFile): readonly ts.Symbol[] {
  const module = compiler.checker.getSymbolAtLocation(file);
  return module ? compiler.checker.getExportsOfModule(module) : [];
}

/** Whether it is routemark's Context, or one of its reply helpers, HTTP errors or route decorators. */
export function isFromRoutemark(compiler: Compiler, symbol: ts.Symbol | undefined): boolean {
  if (!symbol || !ROUTEMARK_NAMES.has(symbol.name)) return false;
  const file = compiler.findDeclaration(symbol)?.getSourceFile().fileName ?? '';
  // A project may have files of these names too.
  return ROUTEMARK_FILE.test(file) && readNearestManifest(dirname(file)).name === 'routemark';
}

/** The name of the type, if it is one of routemark's classes. */
export function findOwnName(compiler: Compiler, type: ts.Type): string | undefined {
  const symbol = type.getSymbol();
  return isFromRoutemark(compiler, symbol) ? symbol?.name : undefined;
}

/** The parameter or variable of the handler that a name stands for, also as a part of a pattern. */
export function findVariable(
  compiler: Compiler,
  name: ts.Node,
  handler: ts.Node,
): ts.ParameterDeclaration | ts.VariableDeclaration | undefined {
  const { SyntaxKind } = compiler.enums;
  const isShorthand = name.parent.kind === SyntaxKind.ShorthandPropertyAssignment;
  const symbol = isShorthand
    ? compiler.checker.getShorthandAssignmentValueSymbol(name.parent)
    : compiler.checker.getSymbolAtLocation(name);
  let node: ts.Node | undefined = compiler.findDeclaration(symbol);
  while (node?.kind === SyntaxKind.BindingElement) node = node.parent.parent;
  if (node?.kind !== SyntaxKind.Parameter && node?.kind !== SyntaxKind.VariableDeclaration) return undefined;
  const isInside =
    node.getSourceFile() === handler.getSourceFile() && node.pos >= handler.pos && node.end <= handler.end;
  return isInside ? (node as ts.VariableDeclaration) : undefined;
}

/** The decorators of a node that call the function of this name. */
export function listDecoratorCalls(compiler: Compiler, node: ts.Node, name: string): ts.CallExpression[] {
  return listDecorators(compiler, node)
    .map(({ expression }) => expression as ts.CallExpression)
    .filter(
      (call) =>
        call.kind === compiler.enums.SyntaxKind.CallExpression && findSymbol(compiler, call.expression)?.name === name,
    );
}
