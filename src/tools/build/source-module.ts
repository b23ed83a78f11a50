import { readFileSync } from 'node:fs';
import type { AnyNode, CallExpression, NewExpression } from 'acorn';
import { full } from 'acorn-walk';
import type { CompilerOptions } from '../../core/finder/tsconfig';
import { compile } from '../register/compile';
import { COMPILED_FILE } from '../register/tsconfig';
import { parseProgram, readKey, readName } from './syntax';

/** A name that a file imports. */
interface Imported {
  readonly from: string;
  readonly name: string;
}

/** One of the project's files, as JavaScript that is read and never run. */
export class SourceModule {
  readonly file: string;
  readonly code: string;
  readonly calls: (CallExpression | NewExpression)[] = [];
  /** The names of its classes, and `default` for one that is exported so. */
  readonly classes: string[] = [];
  /** What each name is set to, in any scope. */
  readonly values = new Map<string, AnyNode[]>();
  readonly imports = new Map<string, Imported>();
  /** What it imports, and which of the project's files each is, once `Contents` has asked esbuild. */
  readonly importedFiles = new Map<string, string | undefined>();

  constructor(file: string, options: CompilerOptions) {
    this.file = file;
    this.code = readJavaScript(file, options);
    const program = parseProgram(this.code);
    if (program) full(program, (node) => this.#read(node));
  }

  #read(node: AnyNode): void {
    if (node.type === 'CallExpression' || node.type === 'NewExpression') this.calls.push(node);
    const specifier = findSpecifier(node);
    if (specifier?.type === 'Literal') this.importedFiles.set(String(specifier.value), undefined);

    if (node.type === 'VariableDeclarator' && node.id.type === 'Identifier' && node.init) {
      this.#addValue(node.id.name, node.init);
    } else if (node.type === 'AssignmentExpression' && node.left.type === 'Identifier' && node.operator === '=') {
      this.#addValue(node.left.name, node.right);
    } else if (node.type === 'CallExpression') {
      this.#addPushedValues(node);
    } else if (node.type === 'ExportDefaultDeclaration') {
      this.#addValue('default', node.declaration);
    } else if (node.type === 'ClassDeclaration' && node.id) {
      this.#addValue(node.id.name, node);
    } else if (node.type === 'ImportDeclaration') {
      for (const each of node.specifiers.filter(({ type }) => type !== 'ImportNamespaceSpecifier')) {
        const name = each.type === 'ImportSpecifier' ? readKey(each.imported)! : 'default';
        this.imports.set(each.local.name, { from: String(node.source.value), name });
      }
    }
  }

  /** `folders.push(extra)` adds to what the name may stand for. */
  #addPushedValues({ callee, arguments: items }: CallExpression): void {
    if (callee.type !== 'MemberExpression' || callee.object.type !== 'Identifier') return;
    if (!['push', 'unshift'].includes(readName(callee) ?? '')) return;
    for (const item of items) this.#addValue(callee.object.name, item.type === 'SpreadElement' ? item.argument : item);
  }

  #addValue(name: string, value: AnyNode): void {
    this.values.set(name, [...(this.values.get(name) ?? []), value]);
    if (value.type === 'ClassDeclaration' || value.type === 'ClassExpression') this.classes.push(name);
  }
}

function findSpecifier(node: AnyNode): AnyNode | null | undefined {
  if (node.type !== 'CallExpression') return 'source' in node ? node.source : undefined;
  return node.callee.type === 'Identifier' && node.callee.name === 'require' ? node.arguments[0] : undefined;
}

function readJavaScript(file: string, options: CompilerOptions): string {
  if (!COMPILED_FILE.test(file)) return readFileSync(file, 'utf8');
  try {
    return compile(file, 'module', options);
  } catch {
    // `import a = require()` is for CommonJS only. A real mistake is thrown again.
    return compile(file, 'commonjs', options);
  }
}
