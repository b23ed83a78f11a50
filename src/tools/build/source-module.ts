import { readFileSync } from 'node:fs';
import type { AnyNode, CallExpression, NewExpression } from 'acorn';
import { full } from 'acorn-walk';
import { TYPESCRIPT_FILE } from '../../engine/support/paths';
import { findImportedFile } from '../../features/imports/imports';
import { compile } from '../register/compile';
import { findCompilerOptions } from '../register/tsconfig';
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
  readonly #specifiers: string[] = [];

  constructor(file: string) {
    this.file = file;
    this.code = readJavaScript(file);
    const program = parseProgram(this.code);
    if (program) full(program, (node) => this.#read(node));
  }

  /** The project's files that it imports. */
  listImportedFiles(): string[] {
    return this.#specifiers.flatMap((specifier) => this.findImportedFile(specifier) ?? []);
  }

  findImportedFile(specifier: string): string | undefined {
    return findImportedFile(specifier, this.file, findCompilerOptions(this.file));
  }

  #read(node: AnyNode): void {
    if (node.type === 'CallExpression' || node.type === 'NewExpression') this.calls.push(node);
    const specifier = findSpecifier(node);
    if (specifier?.type === 'Literal') this.#specifiers.push(String(specifier.value));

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

function readJavaScript(file: string): string {
  if (!TYPESCRIPT_FILE.test(file)) return readFileSync(file, 'utf8');
  try {
    return compile(file, 'module');
  } catch {
    // `import a = require()` is for CommonJS only. A real mistake is thrown again.
    return compile(file, 'commonjs');
  }
}
