import { fault } from '../errors/faults';
import type { LazySource } from '../support/source';
import { isObject } from '../support/type-guards';
import { withTrueLine } from './decorator-line';
import { writableMetadata, type ClassMetadata } from './metadata';

type TargetKind = 'class' | 'method' | 'property' | 'parameter';

/** What a decorator stands on, the same for legacy and standard decorators. */
export interface DecoratorTarget {
  readonly kind: TargetKind;
  readonly metadata: ClassMetadata;
  /** Empty for a class, and for a parameter of its constructor. */
  readonly member: string;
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

export function readDecoratorTarget(
  decorator: string,
  allowed: readonly TargetKind[],
  args: readonly unknown[],
  called: LazySource,
): DecoratorTarget {
  const [target, key, third] = args as [object, unknown, unknown];
  const standard = isObject(key) && 'kind' in key ? (key as unknown as StandardContext) : undefined;
  const owner = standard ? undefined : typeof target === 'function' ? target : target.constructor;
  const member = standard ? (standard.kind === 'class' ? '' : standard.name) : (key ?? '');
  const kind = standard ? standard.kind.replace(/^(field|accessor)$/, 'property') : legacyKind(key, third);
  const source: LazySource = () =>
    withTrueLine(called(), { decorator, className: owner?.name, member: String(member) });
  const refuse = (problem: string, fix: string): never => {
    const label = [owner?.name, String(standard?.name ?? member)].filter(Boolean).join('.');
    throw fault('ERR_DECORATOR', `@${decorator} ${problem}`, { label, source: source() }, fix);
  };

  if (!allowed.includes(kind as TargetKind))
    refuse(`cannot stand on a ${kind}`, `Put it on a ${allowed.join(' or a ')}.`);
  const isStatic = standard ? standard.static : member !== '' && typeof target === 'function';
  if (isStatic || standard?.private || typeof member !== 'string') {
    refuse('cannot stand on a static, #private or symbol-named member', 'Make it an ordinary member of the instance.');
  }
  const holder =
    owner ??
    standard?.metadata ??
    refuse('got no metadata from the compiler', 'Use TypeScript 5.2 or later, or set "experimentalDecorators".');
  return {
    kind: kind as TargetKind,
    metadata: writableMetadata(holder),
    member: member as string,
    index: third as number,
    declaredType:
      owner && kind === 'property' ? Reflect.getOwnMetadata('design:type', target, member as string) : undefined,
    source,
    refuse,
  };
}

function legacyKind(key: unknown, third: unknown): string {
  if (typeof third === 'number') return 'parameter';
  if (key === undefined) return 'class';
  return typeof (third as PropertyDescriptor | undefined)?.value === 'function' ? 'method' : 'property';
}

/** `@Get` in place of `@Get()` calls the factory with the class or member, and would do nothing in silence. */
export function checkFirstArgument(decorator: string, first: unknown, source: LazySource): void {
  if (first === undefined || typeof first === 'string') return;
  const fix = `Call it, as in @${decorator}(), and pass a string or nothing first.`;
  throw fault(
    'ERR_DECORATOR',
    `@${decorator} got ${typeof first} as its first argument`,
    { label: `@${decorator}`, source: source() },
    fix,
  );
}
