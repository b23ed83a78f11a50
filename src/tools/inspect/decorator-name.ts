import { readFileSync } from 'node:fs';
import type { DecoratorDefinition } from '../../engine/declarations/metadata';
import type { Source } from '../../engine/support/source';

/** `Name = createParamDecorator`, with a type, a namespace or the `(0, …)` of compiled code between the two. */
const ASSIGNMENT = /([\w$]+)\s*(?::(?:[^=;\n]|=>)+)?=\s*(?:\(0, )?(?:[\w$]+\.)?createParamDecorator\b[^\n]*$/;

/**
 * The name of a decorator from `createParamDecorator`, for display only. It is read where the decorator is made:
 * where it is used, a line may hold several, and swc's source maps name another line.
 */
export function findDecoratorName({ source, functionName }: DecoratorDefinition): string | undefined {
  const assigned = ASSIGNMENT.exec(readStatement(source()))?.[1];
  return assigned ? `@${assigned}` : functionName || undefined;
}

/** With the line before, where a long statement has its name. */
function readStatement(source: Source | undefined): string {
  if (!source?.line) return '';
  try {
    const lines = readFileSync(source.file, 'utf8').split(/\r?\n/);
    const own = lines[source.line - 1] ?? '';
    const isAmbiguous = own.split('createParamDecorator').length !== 2;
    return isAmbiguous ? '' : `${lines[source.line - 2] ?? ''}\n${own}`;
  } catch {
    // A source map may name a file that was not shipped.
    return '';
  }
}
