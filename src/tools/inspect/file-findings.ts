import type ts from 'typescript';
import type { PlannedRoute } from '../../core/app/planned-route';
import type { Warning } from '../../engine/errors/warnings';
import { isFromRoute, type ValuePlan } from '../../engine/values/value-plan';
import type { Compiler } from './compiler/compiler';
import {
  findSymbol,
  findVariable,
  isFromRoutemark,
  listChildren,
  listDecorators,
  listNodes,
  locate,
} from './compiler/syntax';
import { isAnything, listAlternatives } from './compiler/type-queries';

/** Functions and methods whose result still has a `..` that went in. Any other may look up, clean or check. */
const PASSING = /^(?:(?:\w*path\.)?(?:posix\.)?(?:join|resolve|normalize)|decodeURI(?:Component)?|String)$/i;
const PASSING_METHOD = /\.(?:trim|toLowerCase|toString)$/;
const NO_CHECK = /^console\.|\b(?:file|existsSync|stat|statSync|access)$/;
/** What follows the Context in an expression that reads what the client has sent. */
const SENT = /^\.(?:params\b|path$|(?:query\.get|header|cookie|body)\()/;
const RULE_FOR_ANY_TEXT = /^@(?:IsString|IsNotEmpty|IsOptional|IsDefined|Expose|(?:Min|Max)?Length)\(/;

/** Finds where text of the client's choice becomes the path of a `file()` without `root`. */
export function checkFilePaths(
  route: PlannedRoute,
  handler: ts.FunctionLikeDeclaration,
  values: ReadonlyMap<ts.Node, ValuePlan>,
  compiler: Compiler,
): Warning[] {
  const { checker, enums } = compiler;
  const { SyntaxKind } = enums;
  const calls = listNodes<ts.CallExpression>(handler, SyntaxKind.CallExpression);

  function isFreeParam(name: string | undefined): boolean {
    const param = route.compiled.params.find((each) => each.name === name);
    return param !== undefined && (param.requirement?.test('../a', 0, '../a'.length) ?? true);
  }

  function hasRule(field: ts.Symbol | undefined): boolean {
    const node = compiler.findDeclaration(field);
    return node !== undefined && listDecorators(compiler, node).some((each) => !RULE_FOR_ANY_TEXT.test(each.getText()));
  }

  /** A use that may be a check: in a call, a comparison or a `switch`, as a key, or to be assigned again. */
  function isChecked(node: ts.Node): boolean {
    return listNodes(handler, node.kind).some((use) => {
      if (use.getText() !== node.getText()) return false;
      const { kind, expression, operatorToken } = use.parent as ts.Node &
        Partial<Pick<ts.CallExpression, 'expression'> & Pick<ts.BinaryExpression, 'operatorToken'>>;
      if (operatorToken?.kind === SyntaxKind.EqualsToken) return use.pos === use.parent.pos;
      if (operatorToken) return /^(?:[=!]==?|in)$/.test(operatorToken.getText());
      if (kind === SyntaxKind.CallExpression) {
        return !PASSING.test(expression!.getText()) && !NO_CHECK.test(expression!.getText());
      }
      if (kind === SyntaxKind.PropertyAccessExpression) {
        return expression === use && !PASSING_METHOD.test(use.parent.getText());
      }
      return kind === SyntaxKind.ElementAccessExpression || kind === SyntaxKind.SwitchStatement;
    });
  }

  /** @param steps what is read of the node's value, as in `.params.name` */
  function isSent(node: ts.Node, steps = ''): boolean {
    if (!steps) {
      const types = listAlternatives(compiler, checker.getTypeAtLocation(node));
      const isText = types.some((each) => each.flags & enums.TypeFlags.String || isAnything(compiler, each));
      if (!isText || isChecked(node)) return false;
    }
    const { expression, name, left, right, whenTrue, whenFalse } = node as never as Record<string, ts.Node>;
    switch (node.kind) {
      case SyntaxKind.AwaitExpression:
      case SyntaxKind.AsExpression:
      case SyntaxKind.NonNullExpression:
      case SyntaxKind.ParenthesizedExpression:
        return isSent(expression!, steps);
      case SyntaxKind.BinaryExpression:
      case SyntaxKind.ConditionalExpression:
        return isSent(left ?? whenTrue!, steps) || isSent(right ?? whenFalse!, steps);
      case SyntaxKind.TemplateExpression:
        return (node as ts.TemplateExpression).templateSpans.some((span) => isSent(span.expression));
      case SyntaxKind.CallExpression:
        if (PASSING.test(expression!.getText())) {
          return (node as ts.CallExpression).arguments.some((each) => isSent(each));
        }
        return PASSING_METHOD.test(expression!.getText())
          ? isSent(listChildren(expression!)[0]!)
          : isSent(expression!, `()${steps}`);
      case SyntaxKind.PropertyAccessExpression: {
        const field = findSymbol(compiler, node);
        if (expression!.kind === SyntaxKind.ThisKeyword) {
          return isSentValue(values.get(compiler.findDeclaration(field) ?? node), steps);
        }
        return !hasRule(field) && isSent(expression!, `.${name!.getText()}${steps}`);
      }
      default:
        return node.kind === SyntaxKind.Identifier && isSentVariable(node, steps);
    }
  }

  function isSentVariable(name: ts.Node, read: string): boolean {
    const variable = findVariable(compiler, name, handler);
    if (!variable) return false;
    let steps = read;
    let part = compiler.findDeclaration(findSymbol(compiler, name)) as ts.BindingElement;
    for (; part.kind === SyntaxKind.BindingElement; part = part.parent.parent as ts.BindingElement) {
      const key = (part.propertyName ?? part.name).getText();
      if (hasRule(checker.getTypeAtLocation(part.parent).getProperty(key))) return false;
      steps = `.${key}${steps}`;
    }
    if (variable.kind === SyntaxKind.VariableDeclaration) {
      // One that is assigned again may have been cleaned. One that names itself would never end.
      const isConstant = /^const\b/.test(variable.parent.getText()) && variable.end <= name.pos;
      return isConstant && variable.initializer !== undefined && isSent(variable.initializer, steps);
    }
    if (variable.parent !== handler) return false;
    if (listDecorators(compiler, variable).length > 0) return isSentValue(values.get(variable), steps);
    return SENT.test(steps) && (!steps.startsWith('.params.') || isFreeParam(steps.slice('.params.'.length)));
  }

  function isSentValue(value: ValuePlan | undefined, steps: string): boolean {
    if (!value || value.members || steps.includes('(')) return false;
    const { decorator, name, options } = value.declaration;
    if (options.load || options.schema || decorator === 'ParamDecorator') return false;
    return !isFromRoute(value.declaration) || isFreeParam(name);
  }

  return calls.flatMap((call) => {
    const [path, options] = call.arguments;
    const callee = findSymbol(compiler, call.expression);
    if (!path || callee?.name !== 'file' || !isFromRoutemark(compiler, callee)) return [];
    const type = options && checker.getNonNullableType(checker.getTypeAtLocation(options));
    if ((type && (isAnything(compiler, type) || type.getProperty('root'))) || !isSent(path)) return [];
    return {
      code: 'WARN_ARGUMENT',
      subject: 'file',
      problem: 'file() gets a path from the request and no root, so the client chooses which file is sent',
      places: [{ label: route.record.place.label, source: locate(call) }],
      fix: "Give it the name alone, and the folder as root: file(name, { root: 'uploads' })",
    };
  });
}
