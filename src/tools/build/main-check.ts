import type { AnyNode } from 'acorn';
import { readImportMeta } from './syntax';

const STARTED_FILE = /\brequire\.main\b|\bprocess\.argv\[1\]/;
const OWN_FILE = /^module$|\b__filename\b|\bimport\.meta\.(?:url|filename)\b/;

/**
 * For an expression that asks whether Node was started with this file, such as `require.main === module`:
 * the code that answers it in a bundle, where no source file is the one that was started.
 */
export function answerMainCheck(node: AnyNode, code: string, isEntry: boolean): string | undefined {
  const answer = isEntry ? '__routemarkIsMain()' : 'false';
  if (readImportMeta(node) === 'main') return answer;
  if (node.type !== 'BinaryExpression' || !/^[=!]==?$/.test(node.operator)) return undefined;
  const [left = '', right = ''] = [node.left, node.right].map(({ start, end }) => code.slice(start, end));
  const compares = (started: string, own: string): boolean => STARTED_FILE.test(started) && OWN_FILE.test(own);
  if (!compares(left, right) && !compares(right, left)) return undefined;
  return node.operator.startsWith('!') ? `!${answer}` : answer;
}
