import { parse, type AnyNode, type Options, type Program } from 'acorn';

/** Nothing for code that acorn cannot read: esbuild reports a real mistake better. */
export function parseProgram(
  code: string,
  types: readonly Options['sourceType'][] = ['module', 'commonjs'],
  onComment?: Options['onComment'],
): Program | undefined {
  for (const sourceType of types) {
    try {
      return parse(code, { ecmaVersion: 'latest', sourceType, onComment });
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

/**
 * esbuild escapes other letters, but not those in the comments that it keeps. For one of them, V8 holds the whole
 * bundle at two bytes a letter. Nothing if the code needs no change.
 */
export function keepCommentsAscii(code: string): string | undefined {
  if (!/\/\/.*\P{ASCII}/u.test(code)) return undefined;
  let edited = code;
  parseProgram(code, undefined, (isBlock, text, start, end) => {
    if (isBlock || /^!|@license|@preserve/.test(text) || !/\P{ASCII}/u.test(text)) return;
    edited = edited.slice(0, start) + code.slice(start, end).replace(/[^ -~]/g, '?') + edited.slice(end);
  });
  return edited === code ? undefined : edited;
}
