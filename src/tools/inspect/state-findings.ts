import type ts from 'typescript';
import type { PlannedRoute } from '../../core/app/planned-route';
import type { Warning } from '../../engine/errors/warnings';
import type { Compiler } from './compiler/compiler';
import { findSymbol, findVariable, listNodes, locate } from './compiler/syntax';

/** Finds where a handler keeps a request's data in a controller that all requests share. */
export function checkSharedState(
  route: PlannedRoute,
  handler: ts.FunctionLikeDeclaration,
  compiler: Compiler,
): Warning[] {
  const { SyntaxKind, SymbolFlags } = compiler.enums;
  const hasSameThis = (node: ts.Node): boolean =>
    !('parameters' in node && node.parameters) || node.kind === SyntaxKind.ArrowFunction;
  const assignments = listNodes<ts.BinaryExpression>(handler, SyntaxKind.BinaryExpression, hasSameThis).filter(
    ({ left, operatorToken }) =>
      operatorToken.kind === SyntaxKind.EqualsToken && /^this\.#?[\w$]+$/.test(left.getText()),
  );
  if (assignments.length === 0 || !route.instance?.isShared) return [];

  /** The expression, and those that fill the handler's variables in it. */
  function listInputs(expression: ts.Node): ts.Node[] {
    const inputs = new Set([expression]);
    // The loop also visits those that it adds.
    for (const input of inputs) {
      for (const name of [input, ...listNodes(input, SyntaxKind.Identifier)]) {
        const variable = name.kind === SyntaxKind.Identifier ? findVariable(compiler, name, handler) : undefined;
        // `ctx.resolve` gives a service.
        if (!variable || name.parent.getText() === `${name.getText()}.resolve`) continue;
        inputs.add(variable.kind === SyntaxKind.Parameter ? variable : (variable.initializer ?? input));
      }
    }
    return [...inputs];
  }

  /** A value that is kept on a condition about the controller is a memo. */
  function isMemo(node: ts.Node): boolean {
    if (node === handler) return false;
    return (
      (node.kind === SyntaxKind.IfStatement && /\bthis\./.test((node as ts.IfStatement).expression.getText())) ||
      isMemo(node.parent)
    );
  }

  return assignments.flatMap((assignment) => {
    const field = assignment.left.getText();
    const inputs = listInputs(assignment.right);
    // A field that is made from itself, as by `[...this.items, item]`, is a store.
    const isStore = inputs.some((input) =>
      input
        .getText()
        .match(/\bthis\.#?[\w$]+/g)
        ?.includes(field),
    );
    const isSetter = (findSymbol(compiler, assignment.left)?.flags ?? 0) & SymbolFlags.SetAccessor;
    if (!inputs.some(({ parent, kind }) => kind === SyntaxKind.Parameter && parent === handler)) return [];
    if (isStore || isSetter || isMemo(assignment)) return [];
    return {
      code: 'WARN_SHARED_SERVICE',
      subject: field,
      problem: `${field} gets a request's data, but all requests share this controller`,
      places: [{ label: route.record.place.label, source: locate(assignment) }],
      fix: "Keep it in a variable, or give the route scope: 'request'. What requests are meant to share goes in a service.",
    };
  });
}
