import type ts from 'typescript';
import type { PlannedRoute } from '../../../core/app/planned-route';
import { locateClass } from '../../../engine/services/locate-class';
import { findClassName, type Class } from '../../../engine/support/classes';
import type { Source } from '../../../engine/support/source';
import { listDecoratedClasses, listDecoratedProperties } from '../../../features/models/transformer';
import type { Compiler } from './compiler';
import { followAlias, listDecorators, listExports, listNodes, locate } from './syntax';
import { isCallable } from './type-queries';

/** A handler as the compiler sees it. */
export interface TypedHandler {
  readonly signature: ts.Signature;
  /** What holds its JSDoc. */
  readonly symbol: ts.Symbol | undefined;
}

/** Pairs what runs with what the sources declare. */
export class Declarations {
  readonly classes: readonly ts.ClassDeclaration[];
  readonly compiler: Compiler;

  constructor(compiler: Compiler) {
    const { SyntaxKind } = compiler.enums;
    const mayHoldClass = ({ kind }: ts.Node): boolean => kind !== SyntaxKind.ClassDeclaration;
    this.compiler = compiler;
    this.classes = compiler.files.flatMap((file) =>
      listNodes<ts.ClassDeclaration>(file, SyntaxKind.ClassDeclaration, mayHoldClass),
    );
  }

  /** By name. Of several, the one whose path is most like that of the running file, or nothing if two are as like. */
  findClass(type: Class): ts.ClassDeclaration | undefined {
    // Compilers call an anonymous default export `default_1` or `_default`.
    const name = findClassName(type).replace(/^_?default(?:_\d+)?$/, '');
    const named = this.classes.filter((node) => (node.name?.text ?? '') === name);
    if (named.length <= 1) return named[0];
    const { source } = locateClass(type);
    return source && findNearest(named, source);
  }

  findInstanceType(type: Class): ts.Type | undefined {
    const node = this.findClass(type);
    return node && this.compiler.checker.getTypeAtLocation(node);
  }

  findHandler({ controller, handler = '', record }: PlannedRoute): TypedHandler | undefined {
    const { checker } = this.compiler;
    if (controller) {
      const symbol = this.findInstanceType(controller)?.getProperty(handler);
      return symbol && toHandler(checker.getTypeOfSymbol(symbol), symbol);
    }
    const { source } = record;
    const file = source && this.compiler.files.find(({ fileName }) => fileName === source.file.replaceAll('\\', '/'));
    if (!file || typeof record.handler !== 'function') return undefined;
    if (source.line !== undefined) return this.#findArgument(file, source.line);
    const page = listExports(this.compiler, file).find(({ name }) => name === 'default');
    const symbol = page && followAlias(this.compiler, page);
    return symbol && toHandler(checker.getTypeOfSymbol(symbol), symbol);
  }

  /** The classes whose class-transformer decorators apply to a value of the type. */
  listRuntimeClasses(type: ts.Type): Class[] {
    const { TypeFlags } = this.compiler.enums;
    const parts = type.flags & TypeFlags.Intersection ? this.compiler.listMembers(type) : [type];
    return parts.flatMap((part) => this.#unwrapMapped(part)).flatMap((each) => this.#matchDecoratedClasses(each));
  }

  /** A value of a type such as `Readonly<User>` is most likely still a User. */
  #unwrapMapped(type: ts.Type): ts.Type[] {
    const { checker, enums } = this.compiler;
    if (!((type as ts.ObjectType).objectFlags & enums.ObjectFlags.Mapped)) return [type];
    const owners = checker
      .getPropertiesOfType(type)
      .flatMap((each) => this.compiler.findDeclaration(each)?.parent ?? []);
    const classes = new Set(owners.filter(({ kind }) => kind === enums.SyntaxKind.ClassDeclaration));
    return [...classes].map((owner) => checker.getTypeAtLocation(owner));
  }

  /**
   * class-transformer's storage has every decorated class, exported or not, and they are matched by name.
   * If two match, both count, so that the document lists no property that either hides.
   */
  #matchDecoratedClasses(type: ts.Type): Class[] {
    const { compiler } = this;
    const symbol = type.getSymbol();
    const node = compiler.findDeclaration(symbol) as ts.ClassDeclaration | undefined;
    if (!symbol || node?.kind !== compiler.enums.SyntaxKind.ClassDeclaration) return [];
    const declared = compiler.checker.getDeclaredTypeOfSymbol(symbol);
    const mayBeDecorated =
      node.getSourceFile().isDeclarationFile ||
      [node, ...node.members].some((each) => listDecorators(compiler, each).length > 0);
    const own = (mayBeDecorated ? listDecoratedClasses() : []).filter(
      (each) => each.name === node.name?.text && listDecoratedProperties(each).every((key) => type.getProperty(key)),
    );
    return own.length > 0 ? own : (declared.getBaseTypes() ?? []).flatMap((base) => this.#matchDecoratedClasses(base));
  }

  /** The function in a call such as `router.get(path, handler)`, if the line has just one. */
  #findArgument(file: ts.SourceFile, line: number): TypedHandler | undefined {
    const { checker, enums } = this.compiler;
    const candidates = listNodes<ts.CallExpression>(file, enums.SyntaxKind.CallExpression)
      .filter(({ expression }) => locate(expression, expression.end).line === line)
      .filter(({ expression }) => /\.\s*(?:get|post|put|patch|delete|head|options|any)$/.test(expression.getText()))
      .flatMap((call) => call.arguments.filter((argument) => isCallable(checker.getTypeAtLocation(argument))));
    const [only] = candidates;
    if (!only || candidates.length > 1) return undefined;
    const type = checker.getTypeAtLocation(only);
    return toHandler(type, type.getSymbol());
  }
}

function toHandler(type: ts.Type, symbol: ts.Symbol | undefined): TypedHandler | undefined {
  const signature = type.getCallSignatures().at(-1);
  return signature && { signature, symbol };
}

/** The running file may be a build of the source, so paths are compared from their ends. */
function findNearest(nodes: readonly ts.ClassDeclaration[], source: Source): ts.ClassDeclaration | undefined {
  const reverse = (path: string): string[] =>
    path
      .replace(/\.\w+$/, '')
      .split(/[\\/]/)
      .reverse();
  const wanted = reverse(source.file);
  const likeness = nodes.map((node) => {
    const segments = reverse(node.getSourceFile().fileName);
    const firstDifference = segments.findIndex((segment, index) => segment !== wanted[index]);
    return firstDifference < 0 ? segments.length : firstDifference;
  });
  const best = Math.max(...likeness);
  const nearest = nodes.filter((_, index) => likeness[index] === best);
  return nearest.length === 1 ? nearest[0] : undefined;
}
