import { hasRoutes, warnOfDecorator, writableMetadata } from '../../engine/declarations/metadata';
import { isClass, type Class } from '../../engine/support/classes';
import { debug } from '../../engine/support/debug';
import type { LazySource } from '../../engine/support/source';
import { diagnostics } from '../diagnostics';
import { lacksParentheses } from './decorator-target';

/** What applies a legacy class decorator in reflect-metadata, tsc, swc and esbuild. */
const DECORATING_FRAME = String.raw`at (?:\S+\.)?(?:DecorateConstructor|__decorate|_ts_decorate|__decorateClass) `;
const CALLED_AS_DECORATOR = new RegExp(String.raw`\bat (?:\S+\.)?Use .*\n\s*${DECORATING_FRAME}`);

/** Whether `factory`, which is running, was itself applied to a class as a legacy decorator. */
export function isCalledAsClassDecorator(factory: (...args: never) => unknown): boolean {
  const holder: { stack?: unknown } = {};
  Error.captureStackTrace(holder, factory);
  return new RegExp(`^.*\\n\\s*${DECORATING_FRAME}`).test(String(holder.stack));
}

/** Whether `Use` got the arguments of a decorator, and no middleware. */
export function isBareUse(args: readonly unknown[]): boolean {
  const [first] = args;
  return lacksParentheses(args) || (args.length === 1 && isClass(first) && isDecoratedClass(first));
}

/** A legacy `@Use class A {}` makes the same call as `@Use(A)`. In doubt the class is middleware, so no guard is lost. */
function isDecoratedClass(type: Class): boolean {
  if (!hasRoutes(type) && 'handle' in type.prototype) return false;
  // The second test is for a minifier, which renames the callers.
  const isBare = CALLED_AS_DECORATOR.test(String(new Error().stack)) || (hasRoutes(type) && !mayHaveHandle(type));
  debug('guess: @Use %s %s, by the stack and its text', isBare ? 'stands bare on' : 'is given', type.name);
  return isBare;
}

/** A field shows only in the text of its class. */
function mayHaveHandle(type: unknown): boolean {
  if (typeof type !== 'function') return false;
  const { prototype = {} } = type as { prototype?: object };
  return 'handle' in prototype || /\bhandle\b/.test(String(type)) || mayHaveHandle(Object.getPrototypeOf(type));
}

export function warnOfBareUse([target, keyOrContext]: readonly unknown[], callSource: LazySource): void {
  const context = typeof keyOrContext === 'object' ? (keyOrContext as DecoratorContext) : undefined;
  const owner = context ? undefined : ((typeof target === 'function' ? target : target!.constructor) as Class);
  const name = String(context ? context.name : (keyOrContext ?? ''));
  const member = context?.kind === 'class' ? '' : name;
  const source = diagnostics
    .get()
    .correctDecoratorLine(callSource(), { decorator: 'Use', className: owner?.name, member });
  warnOfDecorator({
    code: 'WARN_IGNORED_GUARD',
    problem: '@Use without parentheses guards nothing',
    places: [{ label: [owner?.name, name].filter(Boolean).join('.'), source }],
    fix: 'Write @Use(middleware). Until then, what it stands on is unguarded.',
  });
  const holder = owner ?? context?.metadata;
  // This keeps the warning with the class, as applying the decorator would have.
  if (holder) writableMetadata(holder);
}
