import type { AnyNode } from 'acorn';
import { classChain, type Class } from './classes';
import { debug } from './debug';
import { listChildren, parseFunction, skipSequence } from './parse-function';

const NEVER_FUNCTIONS = ['Literal', 'TemplateLiteral', 'ArrayExpression', 'ObjectExpression', 'UnaryExpression'];

export function listMethods(type: Class): string[] {
  return classChain(type).flatMap(({ prototype }) =>
    Object.getOwnPropertyNames(prototype).filter((name) => name !== 'constructor'),
  );
}

/** A method may also be a function in a field, which only the class's syntax shows before there is an instance. */
export function hasMethod(type: Class, name: string): boolean {
  const lineage = classChain(type);
  const isOnPrototype =
    name !== 'constructor' && lineage.some(({ prototype }) => Object.hasOwn(prototype as object, name));
  return isOnPrototype || lineage.some((each) => declaresField(each, name));
}

/** Whether the text has `name =` anywhere. The method may then be set in a way that the syntax does not show. */
export function mentionsAssignment(type: Class, name: string): boolean {
  if (!/^\w+$/.test(name)) return false;
  const assignment = new RegExp(`\\b${name}\\s*=[^=>]`);
  return classChain(type).some((each) => assignment.test(Function.prototype.toString.call(each)));
}

function declaresField(type: Class, name: string): boolean {
  // Spares most classes the parser.
  if (!Function.prototype.toString.call(type).includes(name)) return false;
  const tree = parseFunction(type);
  const isDeclared = tree !== undefined && listChildren(tree).some((node) => setsField(node, name));
  if (isDeclared) debug('guess: the field "%s" of %s is a method, by the text of its class', name, type.name);
  return isDeclared;
}

function setsField(node: AnyNode, name: string): boolean {
  // These have another `this`.
  if (node.type === 'ClassExpression' || node.type === 'ClassDeclaration' || node.type === 'StaticBlock') return false;
  if ('static' in node && node.static) return false;
  const value = readFieldValue(node, name);
  if (value && !NEVER_FUNCTIONS.includes(skipSequence(value).type)) return true;
  return listChildren(node).some((child) => setsField(child, name));
}

/** The value in `name = value`, `this.name = value`, or a compiler's `defineField(this, 'name', value)`. */
export function readFieldValue(node: AnyNode, name: string): AnyNode | null | undefined {
  if (node.type === 'PropertyDefinition') return isKey(node.key, node.computed, name) ? node.value : undefined;
  if (node.type === 'AssignmentExpression' && node.left.type === 'MemberExpression') {
    const { object, property, computed } = node.left;
    return isThis(object) && isKey(property, computed, name) ? node.right : undefined;
  }
  if (node.type !== 'CallExpression') return undefined;
  const [target, key, value] = node.arguments;
  if (!target || !key || !isThis(target) || !isKey(key, true, name)) return undefined;
  // The descriptor of Object.defineProperty.
  return value?.type === 'ObjectExpression' ? node : value;
}

function isKey(key: AnyNode, isComputed: boolean, name: string): boolean {
  if (key.type === 'Literal') return key.value === name;
  return key.type === 'Identifier' && !isComputed && key.name === name;
}

/** `_this` is what compilers to ES5 call it. */
export function isThis(node: AnyNode): boolean {
  return node.type === 'ThisExpression' || (node.type === 'Identifier' && node.name === '_this');
}
