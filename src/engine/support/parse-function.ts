import type { AnyNode, Expression, Function as FunctionNode } from 'acorn';
import { debug } from './debug';
import { isObject } from './type-guards';

/** The default value of a parameter. `value` is known only for a literal. */
export interface ParameterDefault {
  readonly value: unknown;
}

const OPTIONS = {
  ecmaVersion: 'latest',
  checkPrivateFields: false,
  allowImportExportEverywhere: true,
  allowSuperOutsideMethod: true,
} as const;

/** Callers ask about one class in a row, so keeping one tree is enough. */
let lastParse: { target: object; tree: Expression | undefined } | undefined;

/** The syntax tree of a function, method or class. Nothing for one that has no source, or syntax that is too new. */
export function parseFunction(target: object): Expression | undefined {
  if (lastParse?.target !== target) lastParse = { target, tree: parseSource(Function.prototype.toString.call(target)) };
  return lastParse.tree;
}

function parseSource(source: string): Expression | undefined {
  const { parseExpressionAt } = require('acorn') as typeof import('acorn');
  const tryParse = (code: string): Expression | undefined => {
    try {
      return parseExpressionAt(code, 0, OPTIONS);
    } catch {
      return undefined;
    }
  };
  // The text of a method is no expression on its own.
  const holder = tryParse(`({${source}})`);
  if (holder?.type === 'ObjectExpression' && holder.properties[0]?.type === 'Property') {
    return holder.properties[0].value;
  }
  return tryParse(`(${source})`);
}

/** Asks once, when first needed, whether a parameter of a function or constructor has a default. */
export function lazyParameterDefault(
  target: { length: number; name: string } | undefined,
  index: number,
): () => ParameterDefault | undefined {
  let isParsed = false;
  let found: ParameterDefault | undefined;
  return () => {
    // `length` counts the parameters before the first that has a default.
    if (!target || index < target.length) return undefined;
    if (!isParsed) {
      const parameter = findCallable(parseFunction(target))?.params[index];
      if (parameter?.type === 'AssignmentPattern') found = { value: readLiteral(parameter.right) };
      if (found) debug('guess: parameter %d of %s has a default, by its text', index + 1, target.name);
      isParsed = true;
    }
    return found;
  };
}

/** A function itself, or the constructor of a class. */
export function findCallable(tree: Expression | undefined): FunctionNode | undefined {
  if (tree?.type !== 'ClassExpression') return tree && 'params' in tree ? tree : undefined;
  const found = tree.body.body.find((member) => member.type === 'MethodDefinition' && member.kind === 'constructor');
  return found?.type === 'MethodDefinition' ? found.value : undefined;
}

export function listChildren(node: AnyNode): AnyNode[] {
  const values: unknown[] = Object.values(node).flat();
  return values.filter((value) => isObject(value) && typeof value.type === 'string') as AnyNode[];
}

/** What runs when a node does: all that is in it, apart from inner functions and classes. */
export function listRunningNodes(node: AnyNode): AnyNode[] {
  return 'params' in node || node.type === 'ClassBody' ? [] : [node, ...listChildren(node).flatMap(listRunningNodes)];
}

/** The value of `(a, b)`. A coverage tool writes `(counter++, 1)` for `1`. */
export function skipSequence(node: AnyNode): AnyNode {
  return node.type === 'SequenceExpression' ? skipSequence(node.expressions.at(-1)!) : node;
}

export function readLiteral(node: AnyNode | null): unknown {
  const expression = node && skipSequence(node);
  if (expression?.type === 'Literal') return expression.regex ? undefined : expression.value;
  if (expression?.type === 'ArrayExpression') {
    const items = expression.elements.map(readLiteral);
    return items.includes(undefined) ? undefined : items;
  }
  // A minifier writes some strings as templates, and `true` and `false` as `!0` and `!1`.
  if (expression?.type === 'TemplateLiteral') {
    return expression.expressions.length === 0 ? expression.quasis[0]?.value.cooked : undefined;
  }
  if (expression?.type !== 'UnaryExpression') return undefined;
  const operand = readLiteral(expression.argument);
  if (typeof operand !== 'number') return undefined;
  if (expression.operator === '!') return !operand;
  return expression.operator === '-' ? -operand : undefined;
}
