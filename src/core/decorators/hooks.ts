import type { HookDeclaration } from '../../engine/declarations/metadata';
import { captureSource } from '../../engine/support/source';
import { checkFirstArgument, readDecoratorTarget } from './decorator-target';
import type { RouteDecorator } from './route';

/**
 * Runs a method of a singleton, or of a class that is built once, before the app serves. Dependencies start first.
 * @example `@OnStart() async connect() { await this.pool.connect(); }`
 */
export function OnStart(): RouteDecorator;
export function OnStart(misplaced?: string): RouteDecorator {
  return declareHook('OnStart', misplaced);
}

/**
 * Runs a method of a singleton, or of a class that is built once, in `app.close()`. Dependencies stop last.
 * @example `@OnStop() async disconnect() { await this.pool.end(); }`
 */
export function OnStop(): RouteDecorator;
export function OnStop(misplaced?: string): RouteDecorator {
  return declareHook('OnStop', misplaced);
}

function declareHook(decorator: HookDeclaration['decorator'], firstArgument: unknown): RouteDecorator {
  const called = captureSource();
  checkFirstArgument(decorator, firstArgument, called);
  return (...args: unknown[]) => {
    const { metadata, member, source } = readDecoratorTarget(decorator, ['method'], args, called);
    metadata.hooks = [...(metadata.hooks ?? []), { decorator, method: member, source }];
  };
}
