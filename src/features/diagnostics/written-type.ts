import { locateClass } from '../../engine/services/locate-class';
import type { Class } from '../../engine/support/classes';
import { tokenize } from '../../engine/support/code-tokens';
import { readSourceFile } from '../../engine/support/source';

/** A constructor parameter's type as its source file has it. */
interface WrittenType {
  /** The first word of the annotation. */
  readonly name: string;
  readonly isImportedAsType: boolean;
}

/**
 * For messages only: metadata has no trace of `import type`, and `@injectable()` overwrites the recorded type of a
 * parameter with `@inject`. Nothing when the TypeScript source is not at hand.
 */
export function findWrittenType(type: Class, index: number): WrittenType | undefined {
  const file = locateClass(type).source?.file ?? findDeclaringFile(type);
  const code = file && readSourceFile(file);
  const name = code && listAnnotations(code, type.name)[index];
  if (!name) return undefined;
  const typeImports = code.match(/\bimport\s+type\s[^;'"]*|(?<=[{,]\s*)type\s+[\w$]+(?:\s+as\s+[\w$]+)?/g) ?? [];
  return { name, isImportedAsType: typeImports.some((clause) => clause.split(/[^\w$]+/).includes(name)) };
}

/** A service has no decorator of ours that knows its file. Only CommonJS lists what it has loaded. */
function findDeclaringFile({ name }: Class): string | undefined {
  const files = Object.keys(require.cache ?? {}).filter(
    (file) => /\.[cm]?tsx?$/.test(file) && !file.includes('node_modules'),
  );
  const declares = (file: string): boolean =>
    (readSourceFile(file) ?? '')
      .split(/\bclass\s+/)
      .slice(1)
      .some((rest) => /^[\w$]+/.exec(rest)?.[0] === name);
  const found = files.filter(declares);
  return found.length === 1 ? found[0] : undefined;
}

/** The word after the colon of each parameter of the class's constructor. */
function listAnnotations(code: string, className: string): (string | undefined)[] {
  const tokens = [...tokenize(code)].map(([token]) => token);
  const classAt = tokens.findIndex((token, at) => token === className && tokens[at - 1] === 'class');
  const constructorAt = classAt < 0 ? -1 : tokens.indexOf('constructor', classAt);
  if (constructorAt < 0) return [];

  const annotations: (string | undefined)[] = [];
  let index = 0;
  let depth = 0;
  for (let at = constructorAt + 1; at < tokens.length; at++) {
    const token = tokens[at]!;
    const isArrow = token === '>' && tokens[at - 1] === '=';
    if ('([{<'.includes(token)) depth++;
    else if (')]}>'.includes(token) && !isArrow) depth--;
    else if (depth === 1 && token === ',') index++;
    else if (depth === 1 && token === ':') annotations[index] ??= tokens[at + 1];
    if (depth === 0) break;
  }
  return annotations;
}

/** What to do about a parameter whose class was imported with `import type`, if that is the case. */
export function explainTypeImport(type: Class, index: number): string | undefined {
  const written = findWrittenType(type, index);
  if (!written?.isImportedAsType) return undefined;
  return (
    `${written.name} is imported with "import type", so nothing of it is left at run time. ` +
    'If it is a class, remove "type" from the import. If it is an interface, add @inject(token).'
  );
}
