import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { AnyNode } from 'acorn';
import { isEsm } from '../../core/finder/load-module';
import { TYPESCRIPT_FILE } from '../../engine/support/paths';
import { toBundleName } from '../../features/bundle/bundle';
import { compile } from '../register/compile';
import { answerMainCheck } from './main-check';
import { parseProgram, readImportMeta, walk } from './syntax';

const OWN_PLACE = /__dirname|__filename|import\.meta|require\.main/;

/** The JavaScript of one of the project's files, as it goes into the bundle. Nothing if it needs no change. */
export function readProjectCode(file: string, root: string, isEntry: boolean): string | undefined {
  const isTypeScript = TYPESCRIPT_FILE.test(file);
  const code = isTypeScript ? compileInOwnFormat(file) : readFileSync(file, 'utf8');
  if (OWN_PLACE.test(code)) return keepOwnPlace(code, file, root, isEntry);
  return isTypeScript ? code : undefined;
}

/** As routemark/register does it, so that imports mean what they do in development. */
function compileInOwnFormat(file: string): string {
  if (isEsm(file)) return compile(file, 'module');
  const code = compile(file, 'commonjs');
  // A project that is only ever bundled may await at the top level without saying that it is a module.
  return /\bawait\b/.test(code) && !parseProgram(code, ['commonjs']) ? compile(file, 'module') : code;
}

/** Makes `__dirname` and its like name the file's place in the project, for which the bundle's folder stands. */
function keepOwnPlace(code: string, file: string, root: string, isEntry: boolean): string {
  const program = parseProgram(code);
  if (!program) return code;
  const name = JSON.stringify(toBundleName(root, file));
  const places = new Map([
    ['dirname', `__routemarkPath(${JSON.stringify(toBundleName(root, dirname(file)))})`],
    ['filename', `__routemarkPath(${name})`],
    ['url', `__routemarkUrl(${name})`],
  ]);
  const nodes = [...walk(program)];
  const declared = new Set(
    nodes.flatMap(([node, parent]) => (node.type === 'Identifier' && isBinding(node, parent) ? [node.name] : [])),
  );

  const edits = new Map<number, { end: number; text: string }>();
  let check: AnyNode | undefined;
  for (const [node, parent] of nodes) {
    if (check && node.start >= check.start && node.end <= check.end) continue;
    const answer = answerMainCheck(node, code, isEntry);
    if (answer) {
      check = node;
      const lineBreaks = code.slice(node.start, node.end).replace(/[^\n]/g, '');
      edits.set(node.start, { end: node.end, text: answer + lineBreaks });
      continue;
    }
    const isFree = node.type === 'Identifier' && /^__(?:dir|file)name$/.test(node.name) && !declared.has(node.name);
    const place = places.get(isFree ? node.name.slice(2) : (readImportMeta(node) ?? ''));
    if (!place || isKey(node, parent)) continue;
    const isShorthand = isFree && parent?.type === 'Property' && parent.shorthand;
    edits.set(node.start, { end: node.end, text: isShorthand ? `${node.name}: ${place}` : place });
  }
  // From the end, so that the positions before hold. No line moves.
  return [...edits]
    .sort(([a], [b]) => b - a)
    .reduce((edited, [start, { end, text }]) => edited.slice(0, start) + text + edited.slice(end), code);
}

function isBinding(node: AnyNode, parent: AnyNode | undefined): boolean {
  if (parent?.type === 'VariableDeclarator') return parent.id === node;
  if (parent?.type === 'ImportSpecifier') return parent.local === node;
  return parent !== undefined && 'params' in parent && (parent.params as AnyNode[]).includes(node);
}

function isKey(node: AnyNode, parent: AnyNode | undefined): boolean {
  if (parent?.type === 'MemberExpression') return parent.property === node && !parent.computed;
  return parent?.type === 'Property' && parent.key === node && !parent.computed && !parent.shorthand;
}
