import type { AnyNode } from 'acorn';
import { isThis, readFieldValue } from '../../engine/support/class-members';
import { classChain, findWrapped, type Class } from '../../engine/support/classes';
import { debug } from '../../engine/support/debug';
import {
  findCallable,
  listRunningNodes,
  parseFunction,
  readLiteral,
  skipSequence,
} from '../../engine/support/parse-function';
import type { Initializer } from '../../engine/values/value-plan';

/** What the syntax of a class and its bases says of a property's first value. No code of theirs runs. */
export function readInitializer(type: Class, name: string, isStandard: boolean): Initializer {
  const lineage = classChain(type).filter((each) => !findWrapped(each));
  let isHidden = false;
  for (const each of lineage.reverse()) {
    const nodes = listConstruction(each);
    isHidden ||= nodes?.some(handsOnThis) ?? true;
    const values = (nodes ?? []).flatMap((node) => findAssigned(node, name, isStandard) ?? []);
    if (values.length === 0) continue;
    const value = values.length === 1 ? readLiteral(values[0]!) : undefined;
    if (value !== undefined) debug('guess: %s.%s starts as %o, by the text of its class', type.name, name, value);
    return { kind: value === undefined ? 'computed' : 'literal', value };
  }
  return { kind: isHidden ? 'hidden' : 'literal', value: undefined };
}

/** The fields and the constructor. Nothing if the class cannot be parsed. */
function listConstruction(type: Class): AnyNode[] | undefined {
  const tree = parseFunction(type);
  const members = tree?.type === 'ClassExpression' ? tree.body.body : [];
  const fields = members.filter((member) => member.type === 'PropertyDefinition' && !member.static);
  return tree && [...fields, findCallable(tree)?.body ?? []].flat().flatMap(listRunningNodes);
}

/** The expression that the user wrote for the property, without what a compiler has put around it. */
function findAssigned(node: AnyNode, name: string, isStandard: boolean): AnyNode | undefined {
  let value = readFieldValue(node, name) ?? undefined;
  if (value === node && node.type === 'CallExpression' && node.arguments[2]?.type === 'ObjectExpression') {
    // The descriptor of Object.defineProperty ends in `value`.
    const last = node.arguments[2].properties.at(-1);
    if (node.callee.type === 'MemberExpression' && last?.type === 'Property') value = last.value;
  }
  value &&= skipSequence(value);
  // Standard decorators are run by a call that takes `this`, and last the initializer if there is one.
  if (isStandard && value?.type === 'CallExpression' && value.arguments.some(isThis)) value = value.arguments.at(-1)!;
  const isUndefined =
    value?.type === 'UnaryExpression'
      ? value.operator === 'void'
      : value?.type === 'Identifier' && value.name === 'undefined';
  return !value || isUndefined || isThis(value) ? undefined : value;
}

/** As `this.reset()` and `Object.assign(this, …)` do. The helpers of compilers begin with `_`. */
function handsOnThis(node: AnyNode): boolean {
  if (node.type === 'VariableDeclarator') return node.init?.type === 'ThisExpression';
  if (node.type !== 'CallExpression' && node.type !== 'NewExpression') return false;
  const { callee } = node;
  const isHelper = callee.type === 'Identifier' && callee.name.startsWith('_');
  const definesField = node.arguments[0]?.type === 'ThisExpression' && node.arguments[1]?.type === 'Literal';
  if (isHelper || definesField) return false;
  return (callee.type === 'MemberExpression' && isThis(callee.object)) || node.arguments.some(isThis);
}
