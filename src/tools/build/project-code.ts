import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { AnyNode, Property } from 'acorn';
import { ancestor, simple } from 'acorn-walk';
import { isEsm } from '../../core/finder/load-module';
import type { CompilerOptions } from '../../core/finder/tsconfig';
import { toBundleName } from '../../features/bundle/bundle';
import { compileToRun } from '../register/interop';
import { COMPILED_FILE } from '../register/tsconfig';
import { parseProgram, readImportMeta } from './syntax';

const OWN_PLACE = /__dirname|__filename|import\.meta|require\.main/;
const STARTED_FILE = /\brequire\.main\b|\bprocess\.argv\[1\]/;
const OWN_FILE = /^module$|\b__filename\b|\bimport\.meta\.(?:url|filename)\b/;

/** The JavaScript of one of the project's files, as it goes into the bundle. Nothing if it needs no change. */
export function readProjectCode(
  file: string,
  root: string,
  isEntry: boolean,
  options: CompilerOptions,
): string | undefined {
  const isCompiled = COMPILED_FILE.test(file);
  const code = isCompiled ? compileInOwnFormat(file, options) : readFileSync(file, 'utf8');
  if (OWN_PLACE.test(code)) return keepOwnPlace(code, file, root, isEntry);
  return isCompiled ? code : undefined;
}

/** As routemark/register does it, so that imports mean what they do in development. */
function compileInOwnFormat(file: string, options: CompilerOptions): string {
  if (isEsm(file)) return compileModule(file, options);
  const code = compileToRun(file, 'commonjs', options);
  // A project that is only ever bundled may await at the top level without saying that it is a module.
  return /\bawait\b/.test(code) && !parseProgram(code, ['commonjs']) ? compileModule(file, options) : code;
}

/** Type metadata may read an interface from a namespace. esbuild would warn that it is missing, if it saw the read. */
function compileModule(file: string, options: CompilerOptions): string {
  return compileToRun(file, 'module', options).replace(/\b(__types\d+)\./g, 'Object($1).');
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
  // A file may declare a `__dirname` of its own.
  const declared = new Set<string>();
  simple(program, {
    Pattern: (node) => node.type === 'Identifier' && declared.add(node.name),
    ImportSpecifier: ({ local }) => declared.add(local.name),
  });

  const edits: [node: AnyNode, text: string][] = [];
  ancestor(program, {
    Expression(node, _, ancestors) {
      const isFree = node.type === 'Identifier' && /^__(?:dir|file)name$/.test(node.name) && !declared.has(node.name);
      const place = places.get(isFree ? node.name.slice(2) : (readImportMeta(node) ?? ''));
      const text = place ?? answerMainCheck(node, code, isEntry);
      const isShorthand = isFree && (ancestors.at(-2) as Partial<Property>).shorthand;
      if (text) edits.push([node, isShorthand ? `${node.name}: ${text}` : text]);
    },
  });
  return applyEdits(code, edits);
}

/** Of two edits that overlap, the outer one counts. No line moves. */
export function applyEdits(code: string, edits: [node: AnyNode, text: string][]): string {
  let edited = '';
  let position = 0;
  for (const [{ start, end }, text] of edits.sort(([a], [b]) => a.start - b.start || b.end - a.end)) {
    if (start < position) continue;
    edited += code.slice(position, start) + text + code.slice(start, end).replace(/[^\n]/g, '');
    position = end;
  }
  return edited + code.slice(position);
}

/**
 * For an expression that asks whether Node was started with this file, such as `require.main === module`:
 * the code that answers it in a bundle, where no source file is the one that was started.
 */
function answerMainCheck(node: AnyNode, code: string, isEntry: boolean): string | undefined {
  const answer = isEntry ? '__routemarkIsMain()' : 'false';
  if (readImportMeta(node) === 'main') return answer;
  if (node.type !== 'BinaryExpression' || !/^[=!]==?$/.test(node.operator)) return undefined;
  const [left = '', right = ''] = [node.left, node.right].map(({ start, end }) => code.slice(start, end));
  const compares = (started: string, own: string): boolean => STARTED_FILE.test(started) && OWN_FILE.test(own);
  if (!compares(left, right) && !compares(right, left)) return undefined;
  return node.operator.startsWith('!') ? `!${answer}` : answer;
}
