import { warnProcess, type Warn, type Warning } from '../errors/warnings';
import type { Context } from '../http/context';
import type { RouteOptions } from '../route/fields';
import type { Middleware } from '../route/handler';
import { classChain, rememberDecoratedClass, type Class } from '../support/classes';
import type { LazySource } from '../support/source';
import type { ValueOptions } from './value-options';
import 'reflect-metadata';

export interface RouteDeclaration {
  readonly path: string;
  readonly fields: RouteOptions;
  readonly source: LazySource;
}

/** One use of a decorator that gives a property or parameter a value from the request. */
export interface ValueDeclaration {
  readonly decorator: 'ConstructorParam' | 'RouteParam' | 'QueryParam' | 'Header' | 'Body' | 'Query' | 'ParamDecorator';
  /** What a decorator from `createParamDecorator` reads. */
  readonly read?: (ctx: Context) => unknown;
  readonly definition?: DecoratorDefinition;
  /** Missing on a parameter that was given none. */
  readonly name: string | undefined;
  readonly order: number | undefined;
  readonly options: ValueOptions;
  /** Missing on a parameter. */
  readonly property: string | undefined;
  /** What TypeScript recorded of the property's type. */
  readonly declaredType: unknown;
  /** The method of a parameter, as its decorator saw it: before any wrapper or spy. */
  readonly method?: (...args: never) => unknown;
  /** It was applied as a standard decorator, not a legacy one. */
  readonly isStandard?: boolean;
  readonly source: LazySource;
}

/** The call of `createParamDecorator` that made a decorator, from which commands find its name. */
export interface DecoratorDefinition {
  readonly source: LazySource;
  readonly functionName: string;
}

export interface HookDeclaration {
  readonly decorator: 'OnStart' | 'OnStop';
  readonly method: string;
  readonly source: LazySource;
}

export interface ReturnsOptions {
  /** By default the route's `status`, or 200. */
  readonly status?: number;
  /** A further media type, such as `text/csv`. Such a reply is for OpenAPI, and filters nothing. */
  readonly type?: string;
  /** For OpenAPI. */
  readonly description?: string;
  /** class-transformer's groups. */
  readonly groups?: readonly string[];
}

export interface ReturnsDeclaration {
  readonly type: unknown;
  readonly options: ReturnsOptions;
  readonly source: LazySource;
}

export interface MethodMetadata {
  returns?: readonly ReturnsDeclaration[];
  readonly routes: RouteDeclaration[];
  readonly middleware: Middleware[];
  readonly params: Map<number, ValueDeclaration>;
}

/** What one class itself declares. Base classes have their own. */
export interface ClassMetadata {
  group?: RouteDeclaration;
  hooks?: readonly HookDeclaration[];
  /** Of its decorators, which may have run before any app was made. */
  warnings?: readonly Warning[];
  readonly middleware: Middleware[];
  readonly methods: Map<string, MethodMetadata>;
  readonly properties: Map<string, ValueDeclaration>;
  readonly params: Map<number, ValueDeclaration>;
}

const KEY = Symbol.for('routemark');
// tsc hands standard decorators a metadata object only if this symbol exists.
const symbols = Symbol as { metadata?: symbol };
symbols.metadata ??= Symbol.for('Symbol.metadata');
const SYMBOL_METADATA = symbols.metadata;

/** Of decorators that have been called, and have yet to learn their class. */
const unclaimedWarnings: Warning[] = [];

/**
 * For a decorator's warning about its arguments. It is also kept with the class, for any app that serves the class
 * later. A decorator is applied without a pause after it is called, so the next class to be written to is its own.
 */
export const warnOfDecorator: Warn = (warning) => {
  unclaimedWarnings.push({ ...warning, isForProcess: true });
  queueMicrotask(() => unclaimedWarnings.splice(0));
  warnProcess(warning);
};

/** `holder` is the class, or the metadata object that standard decorators get in its place. */
export function writableMetadata(holder: object): ClassMetadata {
  const metadata = readMetadata(holder) ?? createMetadata(holder);
  const warnings = unclaimedWarnings.splice(0);
  if (warnings.length > 0) metadata.warnings = [...(metadata.warnings ?? []), ...warnings];
  return metadata;
}

function createMetadata(holder: object): ClassMetadata {
  const empty: ClassMetadata = { middleware: [], methods: new Map(), properties: new Map(), params: new Map() };
  Reflect.defineMetadata(KEY, empty, holder);
  if (typeof holder === 'function') rememberDecoratedClass(holder as Class);
  return empty;
}

export function ensureMethodMetadata({ methods }: ClassMetadata, name: string): MethodMetadata {
  const method: MethodMetadata = methods.get(name) ?? { routes: [], middleware: [], params: new Map() };
  methods.set(name, method);
  return method;
}

export function ownMetadata(type: Class): ClassMetadata | undefined {
  const standardHolder = Object.hasOwn(type, SYMBOL_METADATA)
    ? (Reflect.get(type, SYMBOL_METADATA) as object | null)
    : undefined;
  return readMetadata(type) ?? (standardHolder ? readMetadata(standardHolder) : undefined);
}

function readMetadata(holder: object): ClassMetadata | undefined {
  return Reflect.getOwnMetadata(KEY, holder) as ClassMetadata | undefined;
}

/** The metadata of the class and its bases, the furthest base first. */
export function allMetadata(type: Class): ClassMetadata[] {
  return classChain(type)
    .map(ownMetadata)
    .filter((metadata) => metadata !== undefined);
}

export function hasRoutes(type: Class): boolean {
  return allMetadata(type).some(({ methods }) => [...methods.values()].some(({ routes }) => routes.length > 0));
}
