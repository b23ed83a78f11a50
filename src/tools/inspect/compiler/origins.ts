import type ts from 'typescript';
import type { Compiler } from './compiler';
import { findSymbol, listNodes } from './syntax';
import { listAlternatives } from './type-queries';

/** How many functions deep a value is followed to where it is made. */
const MAX_CALLS = 4;

/** The call that makes a value. */
export type ValueMaker = ts.CallExpression | 'unseen';

interface Search {
  /** Whether values of the type are followed. */
  isWanted(type: ts.Type): boolean;
  /** Whether the call makes one. The function of any other call is entered. */
  isMaker(call: ts.CallExpression): boolean;
}

/** Where the values that a function returns are made. Their arguments tell what their type does not. */
export function listOrigins(compiler: Compiler, start: ts.Symbol | undefined, search: Search): ValueMaker[] {
  const { checker, enums } = compiler;
  const { SyntaxKind } = enums;

  function followFunction(symbol: ts.Symbol | undefined, depth: number): ValueMaker[] {
    const declaration = compiler.findDeclaration(symbol) as { initializer?: ts.Node } | undefined;
    const { body } = (declaration?.initializer ?? declaration ?? {}) as { body?: ts.Node };
    if (!body || depth > MAX_CALLS) return ['unseen'];
    if (body.kind !== SyntaxKind.Block) return followExpression(body, depth);
    const isSameFunction = (node: ts.Node): boolean => !(node as { parameters?: unknown }).parameters;
    return listNodes<ts.ReturnStatement>(body, SyntaxKind.ReturnStatement, isSameFunction).flatMap(({ expression }) =>
      expression ? followExpression(expression, depth) : [],
    );
  }

  function followExpression(node: ts.Node, depth: number): ValueMaker[] {
    const type = checker.getTypeAtLocation(node);
    if (!listAlternatives(compiler, checker.getAwaitedType(type) ?? type).some(search.isWanted)) return [];
    const followAll = (...nodes: ts.Node[]): ValueMaker[] => nodes.flatMap((each) => followExpression(each, depth));
    switch (node.kind) {
      case SyntaxKind.AwaitExpression:
      case SyntaxKind.ParenthesizedExpression:
        return followAll((node as ts.AwaitExpression).expression);
      case SyntaxKind.ConditionalExpression:
        return followAll((node as ts.ConditionalExpression).whenTrue, (node as ts.ConditionalExpression).whenFalse);
      case SyntaxKind.BinaryExpression:
        return followAll((node as ts.BinaryExpression).left, (node as ts.BinaryExpression).right);
      case SyntaxKind.CallExpression:
      case SyntaxKind.NewExpression:
        return followCall(node as ts.CallExpression, depth);
      default:
        return followConstant(node, depth);
    }
  }

  function followCall(call: ts.CallExpression, depth: number): ValueMaker[] {
    if (search.isMaker(call)) return [call];
    const [resolved] = call.expression.getText() === 'Promise.resolve' ? call.arguments : [];
    if (resolved) return followExpression(resolved, depth);
    return followFunction(findSymbol(compiler, call.expression), depth + 1);
  }

  function followConstant(node: ts.Node, depth: number): ValueMaker[] {
    const declaration = compiler.findDeclaration(findSymbol(compiler, node));
    const { initializer } = (declaration ?? {}) as { initializer?: ts.Node };
    const isConstant = /^const\b/.test(declaration?.parent.getText() ?? '');
    return initializer && isConstant && depth <= MAX_CALLS ? followExpression(initializer, depth + 1) : ['unseen'];
  }

  return followFunction(start, 0);
}
