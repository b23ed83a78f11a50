import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { CallExpression, NewExpression } from 'acorn';
import { Exclusions } from '../../core/finder/exclusions';
import { isInside, JSON_FILE, realPath, SCRIPT_FILE, tryStat } from '../../core/finder/files';
import { findFiles } from '../../core/finder/find-files';
import { Project } from '../../core/finder/project';
import { RouterError } from '../../engine/errors/router-error';
import { formatPath } from '../../engine/support/source';
import { getMessage } from '../../engine/support/thrown';
import { isObject, isString } from '../../engine/support/type-guards';
import { findReferencedFile } from '../../features/route-files/class-importer';
import { JsonFile } from '../../features/route-files/json-file';
import { ExpressionReader, readCalledName, UNKNOWN, type Expression, type Text } from './expression-reader';
import { SourceModule } from './source-module';
import type { Toolchain } from './toolchain';

/** What a bundle must embed, found by reading the entries and all that they import or discover. */
export class Contents {
  /** The modules and JSON files to embed. */
  readonly embedded = new Set<string>();
  /** The folders that were walked, each with all its modules. */
  readonly folders = new Map<string, readonly string[]>();
  readonly warnings = new Set<string>();
  servesDocs = false;
  servesSockets = false;
  readonly #root: string;
  readonly #entries: readonly string[];
  readonly #include: readonly string[];
  readonly #modules = new Map<string, SourceModule>();
  readonly #unfollowed: SourceModule[] = [];
  readonly #toolchain: Toolchain;
  readonly #expressions: ExpressionReader;

  constructor(root: string, entries: readonly string[], include: readonly string[], toolchain: Toolchain) {
    this.#toolchain = toolchain;
    this.#root = root;
    this.#entries = entries;
    this.#include = include;
    this.#expressions = new ExpressionReader(root, (file) => this.readModule(file));
  }

  async read(): Promise<void> {
    for (const entry of this.#entries) this.readModule(entry);
    for (const path of this.#include) {
      const count = this.#embedPath(openProject(this.#root), path, []);
      if (count === 0) throw new RouterError('ERR_DISCOVERY', `--include "${path}" matches no module.`);
    }
    // The loop also visits the modules that it adds.
    for (const module of this.#modules.values()) {
      await this.#followImports();
      for (const call of module.calls) this.#readCall(call, module);
    }
    for (const module of this.#modules.values()) this.#warnOfLooksOnDisk(module);
  }

  /** The project's own modules, embedded or imported. */
  get sources(): string[] {
    return [...this.#modules.keys()];
  }

  get usesPinoTransport(): boolean {
    return [...this.#modules.values()].some(
      ({ code }) => /['"]pino(?:-http)?['"]/.test(code) && /\btransport\b/.test(code),
    );
  }

  readModule(path: string): SourceModule {
    const file = realPath(path);
    const known = this.#modules.get(file);
    if (known) return known;
    const module = new SourceModule(file, this.#toolchain.findOptions(file));
    this.#modules.set(file, module);
    this.#unfollowed.push(module);
    return module;
  }

  /** To any depth, as the path in a call may be a constant from there. */
  async #followImports(): Promise<void> {
    for (const { file, importedFiles } of this.#unfollowed) {
      for (const specifier of importedFiles.keys()) {
        const imported = await this.#toolchain.findImportedFile(specifier, file);
        importedFiles.set(specifier, imported);
        if (imported && SCRIPT_FILE.test(imported)) this.readModule(imported);
      }
    }
    this.#unfollowed.length = 0;
  }

  #readCall(call: CallExpression | NewExpression, module: SourceModule): void {
    const [first, second] = call.arguments.map((node): Expression => ({ node, module }));
    const name = readCalledName(call, module);
    const { callee } = call;
    if (name === 'discoverControllers' && first) {
      this.#readSources([first], second);
    } else if (name === 'createApp' && first && this.#isRoutemarks(call, module)) {
      if (!this.#expressions.isObject(first)) this.#warnOfUnknown(first);
      this.#readSources(this.#expressions.readField(first, 'controllers'), first);
    } else if (name === 'serveDocs') {
      this.servesDocs = true;
      this.#readDocument(second);
    } else if (name === 'Upgrade') {
      this.servesSockets = true;
    } else if (name === 'find' && first && callee.type === 'MemberExpression') {
      this.#readClassFinder({ node: callee.object, module }, first, second);
    } else if (name === 'Worker' && /\bworker_threads\b/.test(module.code)) {
      this.warnings.add(`${formatPath(module.file)} starts a worker. Its file is not embedded: build it on its own.`);
    }
  }

  /** Apps often have a function of their own by that name. */
  #isRoutemarks({ callee }: CallExpression | NewExpression, module: SourceModule): boolean {
    const from = callee.type === 'Identifier' ? module.imports.get(callee.name)?.from : undefined;
    if (from === undefined) return /['"]routemark['"]/.test(module.code);
    const file = module.importedFiles.get(from);
    if (!file) return from === 'routemark';
    return /\bexport\s*(?:\*|\{[^}]*\bcreateApp\b[^}]*\})\s*from/.test(this.readModule(file).code);
  }

  #readSources(controllers: readonly Expression[], options: Expression | undefined): void {
    const excluded = this.#listCertainPaths(options, 'exclude');
    for (const project of this.#listProjects(options)) {
      for (const source of [...controllers, ...this.#expressions.readField(options, 'pages')]) {
        for (const item of this.#expressions.listItems(source)) {
          this.#embedItem(project, item, [...excluded, ...this.#listCertainPaths(item, 'exclude')]);
        }
      }
      for (const routes of this.#expressions.readField(options, 'routes')) this.#embedItem(project, routes, []);
    }
  }

  #readClassFinder(finder: Expression, paths: Expression, options: Expression | undefined): void {
    for (const { node, module } of this.#expressions.listItems(finder)) {
      if (node.type !== 'NewExpression' || readCalledName(node, module) !== 'ClassFinder') continue;
      const [given] = node.arguments;
      for (const project of this.#listProjects(given && { node: given, module })) {
        this.#embedItem(project, paths, this.#listCertainPaths(options, 'exclude'));
      }
    }
  }

  #readDocument(options: Expression | undefined): void {
    for (const path of this.#listPaths(options, 'document').filter(isString)) {
      const file = resolve(this.#root, path);
      if (tryStat(file)?.isFile()) this.embedded.add(file);
      else this.warnings.add(`The document "${path}" of serveDocs is not there, so it is not embedded.`);
    }
  }

  #listProjects(options: Expression | undefined): Project[] {
    const folders = this.#listPaths(options, 'cwd');
    if (folders.includes(UNKNOWN)) this.#warnOfUnknown(this.#expressions.readField(options, 'cwd')[0]!);
    return (folders.length > 0 ? folders.filter(isString) : ['.']).map((cwd) => openProject(resolve(this.#root, cwd)));
  }

  #listPaths(options: Expression | undefined, name: string): Text[] {
    return this.#expressions.readField(options, name).flatMap((field) => this.#expressions.listPaths(field));
  }

  /** What is left out only under a condition must be embedded. */
  #listCertainPaths(options: Expression | undefined, name: string): string[] {
    const [field, ...others] = this.#expressions.readField(options, name);
    if (!field || others.length > 0) return [];
    const { node, module } = field;
    const items = node.type === 'ArrayExpression' ? node.elements : [node];
    const certain = items.filter((item) => item?.type === 'Literal' || item?.type === 'CallExpression');
    return certain.flatMap((item) => {
      const paths = this.#expressions.listPaths({ node: item!, module });
      return paths.length === 1 ? paths.filter(isString) : [];
    });
  }

  #embedItem(project: Project, item: Expression, excluded: readonly string[]): void {
    for (const path of this.#expressions.listPaths(item)) {
      if (path === UNKNOWN) {
        this.#warnOfUnknown(item);
        continue;
      }
      try {
        this.#embedPath(project, path, excluded);
      } catch (cause) {
        // swc's errors name their own file.
        if (!(cause instanceof RouterError)) throw cause;
        throw new RouterError('ERR_DISCOVERY', `In ${formatPath(item.module.file)}: ${getMessage(cause)}`, { cause });
      }
    }
  }

  /** Gives the number of files that the path means. */
  #embedPath(project: Project, path: string, excluded: readonly string[]): number {
    const { kind, root, files } = findFiles(project, path, new Exclusions(project, excluded));
    if (kind !== 'file') this.folders.set(root, findFiles(project, root).files);
    for (const file of files) this.#embed(project, file);
    return files.length;
  }

  #embed(project: Project, file: string): void {
    if (this.embedded.has(file)) return;
    this.embedded.add(file);
    if (!JSON_FILE.test(file)) {
      this.#refuseTwoBuilds(project, file);
      this.readModule(file);
    } else if (readFileSync(file).includes('#')) {
      const json = new JsonFile(file);
      for (const path of listReferences(json.readValue(json.root))) {
        const referenced = findReferencedFile(project, path, file);
        if (referenced) this.#embed(project, referenced);
      }
    }
  }

  /** Sources beside their own build would give two of each service. */
  #refuseTwoBuilds(project: Project, file: string): void {
    for (const { outDir } of project.configs) {
      const entry = outDir && this.#entries.find((each) => isInside(each, outDir) !== isInside(file, outDir));
      if (!entry) continue;
      const problem = `Of ${formatPath(entry)} and ${formatPath(file)}, one is a source and one is tsc's output.`;
      throw new RouterError(
        'ERR_DISCOVERY',
        `${problem}\nGive the sources for both, such as src/main.ts and src/controllers. Discovery finds their build by itself.`,
      );
    }
  }

  /** An app that serves a folder only if it exists would leave it out. */
  #warnOfLooksOnDisk(module: SourceModule): void {
    for (const call of module.calls) {
      const [node] = call.arguments;
      if (!node || readCalledName(call, module) !== 'existsSync') continue;
      for (const path of this.#expressions.listPaths({ node, module }).filter(isString)) {
        if (!this.folders.has(resolve(this.#root, path))) continue;
        const problem = `${formatPath(module.file)}: existsSync will not find "${path}", as it is embedded and not on the disk`;
        this.warnings.add(`${problem}\nGive the folder to routemark without that test.`);
      }
    }
  }

  #warnOfUnknown({ node, module }: Expression): void {
    const text = module.code.slice(node.start, node.end).replace(/\s+/g, ' ');
    const problem = `${formatPath(module.file)}: only the running app knows the paths in ${text}`;
    const advice =
      this.#include.length > 0 ? 'They must be among the embedded files.' : 'Name their files with --include.';
    this.warnings.add(`${problem}\n${advice}`);
  }
}

/** With a loader, a project takes the sources and not their build. Nothing calls it. */
export function openProject(cwd: string): Project {
  return new Project({ cwd, load: () => undefined });
}

/** The files of the `./file#Export` handlers in a route file. */
function listReferences(value: unknown): string[] {
  if (Array.isArray(value)) return value.flatMap(listReferences);
  if (!isObject(value)) return [];
  const [handler] = [value.handler ?? value.context].flat();
  const own = isString(handler) && handler.includes('#') ? [handler.slice(0, handler.indexOf('#'))] : [];
  return [...own, ...listReferences(value.routes)];
}
