import { writableMetadata, type ClassMetadata } from '../../engine/declarations/metadata';
import { fault } from '../../engine/errors/faults';
import { captureSource, type LazySource, type Source } from '../../engine/support/source';
import { isObject } from '../../engine/support/type-guards';
import { diagnostics } from '../diagnostics';

type TargetKind = 'class' | 'method' | 'property' | 'parameter';

/** What a decorator stands on, the same for legacy and standard decorators. */
export interface DecoratorTarget {
  readonly kind: TargetKind;
  readonly metadata: ClassMetadata;
  /** Empty for a class, and for a parameter of its constructor. */
  readonly member: string;
  /** The position of a parameter. */
  readonly index: number;
  readonly declaredType: unknown;
  readonly source: LazySource;
  refuse(problem: string, fix: string): never;
}

interface StandardContext {
  readonly kind: string;
  readonly name?: string | symbol;
  readonly static?: boolean;
  readonly private?: boolean;
  readonly metadata?: object;
}

/** What the arguments of a legacy or a standard decorator say, before any check. */
interface DecoratorCall {
  readonly kind: string;
  readonly member: unknown;
  /** What messages call the member. For a standard class decorator, the name of the class. */
  readonly displayName: string;
  /** Standard decorators are not told their class. */
  readonly owner?: { readonly name: string };
  readonly metadataHolder: object | undefined;
  readonly isStaticOrPrivate: boolean;
}

export function readDecoratorTarget(
  decorator: string,
  allowed: readonly TargetKind[],
  args: readonly unknown[],
  callSource: LazySource,
): DecoratorTarget {
  const [target, keyOrContext, indexOrDescriptor] = args as [object, unknown, unknown];
  const call = isStandardContext(keyOrContext)
    ? readStandardCall(keyOrContext)
    : readLegacyCall(target, keyOrContext, indexOrDescriptor);
  const { kind, member, owner, metadataHolder } = call;

  function source(): Source | undefined {
    return diagnostics
      .get()
      .correctDecoratorLine(callSource(), { decorator, className: owner?.name, member: String(member) });
  }
  function refuse(problem: string, fix: string): never {
    const label = [owner?.name, call.displayName].filter(Boolean).join('.');
    throw fault('ERR_DECORATOR', `@${decorator} ${problem}`, { label, source: source() }, fix);
  }

  if (!allowed.includes(kind as TargetKind)) {
    refuse(`cannot stand on a ${kind}`, `Put it on a ${allowed.join(' or a ')}.`);
  }
  if (call.isStaticOrPrivate || typeof member !== 'string') {
    refuse('cannot stand on a static, #private or symbol-named member', 'Make it an ordinary member of the instance.');
  }
  if (!metadataHolder) {
    refuse('got no metadata from the compiler', 'Use TypeScript 5.2 or later, or set "experimentalDecorators".');
  }
  return {
    kind: kind as TargetKind,
    metadata: writableMetadata(metadataHolder),
    member,
    index: indexOrDescriptor as number,
    declaredType: owner && kind === 'property' ? Reflect.getOwnMetadata('design:type', target, member) : undefined,
    source,
    refuse,
  };
}

function isStandardContext(value: unknown): value is StandardContext {
  return isObject(value) && 'kind' in value;
}

function readStandardCall(context: StandardContext): DecoratorCall {
  const member = context.kind === 'class' ? '' : context.name;
  return {
    kind: context.kind === 'field' || context.kind === 'accessor' ? 'property' : context.kind,
    member,
    displayName: String(context.name ?? member),
    metadataHolder: context.metadata,
    isStaticOrPrivate: Boolean(context.static || context.private),
  };
}

/** `target` is the prototype for a member of the instance, and otherwise the class. */
function readLegacyCall(target: object, key: unknown, indexOrDescriptor: unknown): DecoratorCall {
  const owner = typeof target === 'function' ? target : target.constructor;
  const member = key ?? '';
  return {
    kind: readLegacyKind(key, indexOrDescriptor),
    member,
    displayName: String(member),
    owner,
    metadataHolder: owner,
    isStaticOrPrivate: member !== '' && typeof target === 'function',
  };
}

function readLegacyKind(key: unknown, indexOrDescriptor: unknown): TargetKind {
  if (typeof indexOrDescriptor === 'number') return 'parameter';
  if (key === undefined) return 'class';
  return typeof (indexOrDescriptor as PropertyDescriptor | undefined)?.value === 'function' ? 'method' : 'property';
}

/** `@Get` in place of `@Get()` calls the factory with the class or member, and would do nothing in silence. */
export function checkFirstArgument(decorator: string, first: unknown, source: LazySource): void {
  if (first === undefined || first === null || typeof first === 'string') return;
  const fix = `Call it, as in @${decorator}(), and pass a string or nothing first.`;
  refuseCall(`@${decorator}`, `got ${typeof first} as its first argument`, source, fix);
}

/** For a factory whose own first argument may be an object: whether it got the arguments of a decorator. */
export function lacksParentheses([target, keyOrContext, indexOrDescriptor, ...rest]: readonly unknown[]): boolean {
  if (isStandardContext(keyOrContext)) return 'addInitializer' in keyOrContext;
  if (rest.length > 0) return false;
  const isPrototype = isObject(target) && target.constructor?.prototype === target;
  if (isPrototype) return typeof keyOrContext === 'string';
  return typeof target === 'function' && keyOrContext === undefined && typeof indexOrDescriptor === 'number';
}

export function refuseWithoutParentheses(decorator: string, args: readonly unknown[]): void {
  if (!lacksParentheses(args)) return;
  refuseCall(decorator, 'stands without parentheses', captureSource(), 'Add them, with its arguments.');
}

/** For a mistake that shows in the call of a factory, where no class or member is known yet. */
export function refuseCall(label: string, problem: string, source: LazySource, fix: string): never {
  throw fault('ERR_DECORATOR', `${label} ${problem}`, { label, source: source() }, fix);
}
