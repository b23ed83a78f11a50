import { resolve } from 'node:path';
import type { Project } from '../../core/finder/project';
import { debug } from '../../engine/support/debug';
import { readCode } from '../imports/imports';
import { cryptoModule, digest, type CachedRoute } from './cached-route';
import { EnvironmentScanner, findEnvironmentReads } from './environment-reads';

/** The variables that a source may read, with one digest of all their values. */
export interface CachedVariables {
  readonly names: readonly string[];
  readonly digest: string;
}

const SECRET_NAME = /secret|token|passw|key|credential|private|salt/i;
const DIGEST_BYTES = 16;
/** A few milliseconds: little for a start, and much for someone who tries passwords. */
const SCRYPT_COST = 1024;

/** Tells whether the environment is still the one in which a source's routes were cached. */
export class CachedEnvironment {
  readonly #project: Project;
  readonly #files: Readonly<Record<string, string>>;
  readonly #digests = new Map<string, string>();
  #scanner: EnvironmentScanner | undefined;
  #salt: string | undefined;
  #usesEnvironment: boolean | undefined;

  /** @param files the digests of the project's files, as the cache holds them */
  constructor(project: Project, files: Readonly<Record<string, string>>) {
    this.#project = project;
    this.#files = files;
  }

  /**
   * Nothing if no digest can vouch for these routes, or if they must not be stored.
   * @param before the environment before the sources loaded
   */
  record(file: string, routes: readonly CachedRoute[], before: NodeJS.ProcessEnv): CachedVariables | undefined {
    const scanner = this.#getScanner();
    const files = scanner.listFiles(file);
    if (files.some((each) => each.isOpenEnded)) return undefined;
    const names = [...new Set([...files.flatMap((each) => each.names), ...scanner.listPackageNames(files)])].sort();
    debug('guess: %s depends on the variables %j, by its text and that of its imports', file, names);
    // There is no telling which of its values the file saw.
    if (names.some((name) => before[name] !== process.env[name])) return undefined;
    if (names.some((name) => holdsSecret(routes, name))) return undefined;
    return { names, digest: names.length > 0 ? this.#digestValues(names) : '' };
  }

  hasChanged(variables: CachedVariables): boolean {
    return this.#digestValues(variables.names) !== variables.digest;
  }

  /** Releases up to 0.2.0 kept no variables. Their routes hold if none is set now, and none seems to have shaped a path. */
  mayHaveChanged(file: string, routes: readonly CachedRoute[]): boolean {
    this.#usesEnvironment ??= Object.keys(this.#files).some((name) => {
      const { names, isOpenEnded } = findEnvironmentReads(readCode(resolve(this.#project.cwd, name)));
      return isOpenEnded || names.length > 0;
    });
    if (!this.#usesEnvironment) return false;
    const files = this.#getScanner().listFiles(file);
    if (files.some((each) => each.isOpenEnded)) return true;
    const names = files.flatMap((each) => each.names);
    if (names.length === 0) return false;
    if (routes.length === 0 || names.some((name) => process.env[name] !== undefined)) return true;
    const texts = routes.flatMap(({ fields }) => [...fields.pieces, fields.host ?? '']);
    return !texts.every((text) => files.some(({ code }) => code.includes(String(text))));
  }

  #getScanner(): EnvironmentScanner {
    this.#scanner ??= new EnvironmentScanner(this.#project.configs[0] ?? {});
    return this.#scanner;
  }

  /** Salted and slow, and of all the values together, so that a guess must get every one right. */
  #digestValues(names: readonly string[]): string {
    const values = JSON.stringify(names.map((name) => [name, process.env[name] ?? null]));
    let result = this.#digests.get(values);
    if (result === undefined) {
      // The project's own, but not random: one project in one environment always gives the same file.
      this.#salt ??= digest(JSON.stringify(this.#files));
      result = cryptoModule
        .get()
        .scryptSync(values, this.#salt, DIGEST_BYTES, { N: SCRYPT_COST })
        .toString('base64url');
      this.#digests.set(values, result);
    }
    return result;
  }
}

/** A webhook's path may hold its token. */
function holdsSecret(routes: readonly CachedRoute[], name: string): boolean {
  const value = process.env[name];
  if (!value || !SECRET_NAME.test(name)) return false;
  return JSON.stringify(routes.map(({ fields }) => fields)).includes(JSON.stringify(value).slice(1, -1));
}
