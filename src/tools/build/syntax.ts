import { parse, type AnyNode, type Options, type Program } from 'acorn';

/** Nothing for code that acorn cannot read: esbuild reports a real mistake better. */
export function parseProgram(
  code: string,
  types: readonly Options['sourceType'][] = ['module', 'commonjs'],
): Program | undefined {
  for (const sourceType of types) {
    try {
      return parse(code, { ecmaVersion: 'latest', sourceType });
    } catch {
      continue;
    }
  }
  return undefined;
}

/** The last name of `a`, `b.a` and `(0, b.a)`, as compiled CommonJS calls an import. */
export function readName(node: AnyNode): string | undefined {
  if (node.type === 'Identifier') return node.name;
  if (node.type === 'SequenceExpression') return readName(node.expressions.at(-1)!);
  return node.type === 'MemberExpression' ? readKey(node.property, node.computed) : undefined;
}

export function readKey(key: AnyNode, isComputed = false): string | undefined {
  if (key.type === 'Literal') return String(key.value);
  return key.type === 'Identifier' && !isComputed ? key.name : undefined;
}

/** `url`, `dirname` or `filename`, for that member of `import.meta`. */
export function readImportMeta(node: AnyNode): string | undefined {
  const isMeta =
    node.type === 'MemberExpression' && node.object.type === 'MetaProperty' && node.object.meta.name === 'import';
  return isMeta ? readName(node) : undefined;
}
