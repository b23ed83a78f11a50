import type { Expression, Node, Pattern } from 'acorn';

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

/** The syntax tree of a function, method or class. Nothing for one that has no source, or syntax that is too new. */
export function parseFunction(target: object): Expression | undefined {
  const { parseExpressionAt } = require('acorn') as typeof import('acorn');
  const source = Function.prototype.toString.call(target);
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
  target: { length: number } | undefined,
  index: number,
): () => ParameterDefault | undefined {
  let isParsed = false;
  let found: ParameterDefault | undefined;
  return () => {
    // `length` counts the parameters before the first that has a default.
    if (!target || index < target.length) return undefined;
    if (!isParsed) {
      const parameter = listParameters(parseFunction(target))[index];
      if (parameter?.type === 'AssignmentPattern') found = { value: readLiteral(parameter.right) };
      isParsed = true;
    }
    return found;
  };
}

function listParameters(tree: Expression | undefined): readonly Pattern[] {
  if (tree?.type !== 'ClassExpression') return tree && 'params' in tree ? tree.params : [];
  const found = tree.body.body.find((member) => member.type === 'MethodDefinition' && member.kind === 'constructor');
  return found?.type === 'MethodDefinition' ? found.value.params : [];
}

function readLiteral(node: Node | null): unknown {
  const expression = node as Expression | null;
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
