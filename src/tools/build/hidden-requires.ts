import type { AnyNode } from 'acorn';
import { simple } from 'acorn-walk';
import { applyEdits } from './project-code';
import { parseProgram, readKey, readName } from './syntax';

// esbuild does not see what a file loads through `createRequire`. For the class libraries that is no loud failure:
// @nestjs/mapped-types finds none, or a second copy, and makes its classes without their decorators.

const LIBRARIES = ['class-validator', 'class-transformer', 'class-transformer/cjs/storage'];

/** The code of a module that lets a `require` give the bundle's own copies. A library may be missing only inside `try`. */
export const LIBRARIES_CODE = `export const __routemarkWithLibraries = (load) => Object.assign((name) => {
${LIBRARIES.map((name) => `  try { if (name === '${name}') return require('${name}'); } catch {}`).join('\n')}
  return load(name);
}, load);`;

/** Nothing if the code needs no change. */
export function embedHiddenRequires(code: string): string | undefined {
  if (!code.includes('createRequire') || !LIBRARIES.some((name) => code.includes(name))) return undefined;
  const program = parseProgram(code);
  if (!program) {
    throw new Error(
      'This file cannot be parsed, so the class libraries that it loads through createRequire would be lost.',
    );
  }
  const names = new Set<unknown>(['createRequire']);
  simple(program, {
    ImportSpecifier: ({ imported, local }) => readKey(imported) === 'createRequire' && names.add(local.name),
  });
  const calls: AnyNode[] = [];
  simple(program, { CallExpression: (node) => names.has(readName(node.callee)) && calls.push(node) });
  return applyEdits(
    code,
    calls.map((node) => [node, `__routemarkWithLibraries(${code.slice(node.start, node.end)})`]),
  );
}
