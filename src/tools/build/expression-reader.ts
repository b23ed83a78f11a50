// Works out what an expression may be, as far as its text tells. None of the user's code runs.
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { AnyNode, CallExpression, NewExpression } from 'acorn';
import { SCRIPT_FILE } from '../../core/finder/files';
import type { SourceModule } from './source-module';
import { readImportMeta, readKey, readName } from './syntax';

export interface Expression {
  readonly node: AnyNode;
  readonly module: SourceModule;
}

/** Stands for a value that only running the code would give. */
export const UNKNOWN = Symbol('unknown');
export type Text = string | typeof UNKNOWN;

const MAX_DEPTH = 24;
const CLASS_NAME = /^[A-Z].*[a-z]/;

export class ExpressionReader {
  readonly #root: string;
  readonly #readModule: (file: string) => SourceModule;
  /** The names being followed, so that `a = a ?? b` ends. */
  readonly #following = new Set<AnyNode>();

  constructor(root: string, readModule: (file: string) => SourceModule) {
    this.#root = root;
    this.#readModule = readModule;
  }

  /** The paths in a path, a class, a mount or an array of them. */
  listPaths(expression: Expression): Text[] {
    return this.listItems(expression).flatMap((item) =>
      item.node.type === 'ObjectExpression'
        ? this.readField(item, 'from').flatMap((from) => this.listPaths(from))
        : this.#readText(item),
    );
  }

  /** The items of an array, or else the value itself. Classes and empty values are left out. */
  listItems(expression: Expression, depth = 0): Expression[] {
    return this.#listChoices(expression).flatMap((choice) => {
      const { node, module } = choice;
      if (node.type !== 'ArrayExpression' || depth > MAX_DEPTH) return isNoPath(node) ? [] : [choice];
      return node.elements.flatMap((item) =>
        item ? this.listItems({ node: item.type === 'SpreadElement' ? item.argument : item, module }, depth + 1) : [],
      );
    });
  }

  /** What a field may be set to, in the objects that can be read. */
  readField(expression: Expression | undefined, name: string, depth = 0): Expression[] {
    if (!expression) return [];
    return this.#listChoices(expression).flatMap(({ node, module }) => {
      if (node.type !== 'ObjectExpression' || depth > MAX_DEPTH) return [];
      return node.properties.flatMap((field) => {
        if (field.type === 'SpreadElement') return this.readField({ node: field.argument, module }, name, depth + 1);
        return readKey(field.key, field.computed) === name ? [{ node: field.value, module }] : [];
      });
    });
  }

  isObject(expression: Expression): boolean {
    return this.#listChoices(expression).every(({ node }) => node.type === 'ObjectExpression');
  }

  /** Follows names and fields, and takes both sides of a condition. */
  #listChoices(expression: Expression): Expression[] {
    const { node } = expression;
    if (this.#following.has(node)) return [];
    this.#following.add(node);
    const next = this.#follow(expression);
    const choices = next.length > 0 ? next.flatMap((each) => this.#listChoices(each)) : [expression];
    this.#following.delete(node);
    return choices;
  }

  #follow({ node, module }: Expression): Expression[] {
    const here = (...nodes: AnyNode[]): Expression[] => nodes.map((each) => ({ node: each, module }));
    switch (node.type) {
      case 'ConditionalExpression':
        return here(node.consequent, node.alternate);
      case 'LogicalExpression':
        return node.operator === '&&' ? here(node.right) : here(node.left, node.right);
      case 'MemberExpression':
        return this.readField({ node: node.object, module }, readName(node) ?? '');
      case 'Identifier':
        return isClassName(node.name, module) ? [] : this.#findValues(node.name, module);
      default:
        return [];
    }
  }

  #findValues(name: string, module: SourceModule): Expression[] {
    const imported = module.imports.get(name);
    const file = imported && module.importedFiles.get(imported.from);
    const owner = file && SCRIPT_FILE.test(file) ? this.#readModule(file) : module;
    const values = owner.values.get(owner === module ? name : imported!.name) ?? [];
    return values.map((node) => ({ node, module: owner }));
  }

  #readText(expression: Expression, depth = 0): Text[] {
    if (depth > MAX_DEPTH) return [UNKNOWN];
    return this.#listChoices(expression).flatMap(({ node, module }): Text[] => {
      const combine = (parts: readonly AnyNode[], apply: (...texts: string[]) => string): Text[] =>
        listCombinations(parts.map((part) => this.#readText({ node: part, module }, depth + 1))).map((texts) =>
          attempt(apply, texts),
        );
      const place = findOwnPlace(node, module.file);
      if (place !== undefined) return [place];
      switch (node.type) {
        case 'Literal':
          return [typeof node.value === 'string' ? node.value : UNKNOWN];
        case 'TemplateLiteral':
          return combine(node.expressions, (...texts) =>
            node.quasis.map(({ value }, index) => value.cooked + (texts[index] ?? '')).join(''),
          );
        case 'BinaryExpression':
          return node.operator === '+' ? combine([node.left, node.right], (a, b) => a + b) : [UNKNOWN];
        case 'MemberExpression':
          if (readName(node) === 'href') return combine([node.object], (url) => new URL(url).href);
          return readName(node) === 'pathname' ? combine([node.object], (url) => fileURLToPath(url)) : [UNKNOWN];
        case 'CallExpression':
        case 'NewExpression': {
          const apply = this.#findPathFunction(node, module);
          return apply ? combine(node.arguments, apply) : [UNKNOWN];
        }
        default:
          return [UNKNOWN];
      }
    });
  }

  #findPathFunction(
    call: CallExpression | NewExpression,
    module: SourceModule,
  ): ((...texts: string[]) => string) | undefined {
    // Any other `join`, such as an array's, is none of these.
    if (call.callee.type === 'MemberExpression' && call.callee.object.type === 'ArrayExpression') return undefined;
    switch (readCalledName(call, module)) {
      case 'join':
        return join;
      case 'resolve':
        return (...parts) => resolve(this.#root, ...parts);
      case 'dirname':
        return dirname;
      case 'cwd':
        return () => this.#root;
      case 'fileURLToPath':
        return (url) => fileURLToPath(url);
      case 'URL':
        return (url, base) => new URL(url, base).href;
      default:
        return undefined;
    }
  }
}

/** The name under which the function is exported, whatever the file calls it. */
export function readCalledName({ callee }: CallExpression | NewExpression, module: SourceModule): string | undefined {
  const imported = callee.type === 'Identifier' ? module.imports.get(callee.name)?.name : undefined;
  return imported ?? readName(callee);
}

function isClassName(name: string, module: SourceModule): boolean {
  return module.classes.includes(name) && CLASS_NAME.test(name);
}

function isNoPath(node: AnyNode): boolean {
  if (node.type === 'Literal') return typeof node.value !== 'string';
  if (node.type === 'ClassDeclaration' || node.type === 'ClassExpression') return true;
  // swc assigns a decorated class to its name again.
  if (node.type === 'CallExpression') return readName(node.callee) === '_ts_decorate';
  const name = readName(node) ?? '';
  return name === 'undefined' || CLASS_NAME.test(name);
}

function findOwnPlace(node: AnyNode, file: string): string | undefined {
  const meta = readImportMeta(node);
  const name = node.type === 'Identifier' ? node.name : undefined;
  if (name === '__dirname' || meta === 'dirname') return dirname(file);
  if (name === '__filename' || meta === 'filename') return file;
  return meta === 'url' ? pathToFileURL(file).href : undefined;
}

function listCombinations(choices: readonly Text[][]): Text[][] {
  return choices.reduce<Text[][]>(
    (lists, texts) => lists.flatMap((list) => texts.map((text): Text[] => [...list, text])),
    [[]],
  );
}

function attempt(apply: (...texts: string[]) => string, texts: readonly Text[]): Text {
  try {
    return texts.includes(UNKNOWN) ? UNKNOWN : apply(...(texts as string[]));
  } catch {
    // It is no URL.
    return UNKNOWN;
  }
}
