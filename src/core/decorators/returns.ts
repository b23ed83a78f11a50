import { ensureMethodMetadata, type ReturnsOptions } from '../../engine/declarations/metadata';
import type { ReplyType } from '../../engine/route/fields';
import { captureSource } from '../../engine/support/source';
import { isObject } from '../../engine/support/type-guards';
import { readDecoratorTarget, refuseWithoutParentheses } from './decorator-target';
import type { RouteDecorator } from './route';

/**
 * Declares a reply. The first with a 2xx status applies to what the handler returns: only the declared fields are sent.
 * Each is a response in OpenAPI.
 * @example `@Returns(ArticleView, { status: 201 })`
 * @example `@Returns({ articles: [ArticleView], total: Number })`
 */
export function Returns(type: ReplyType | undefined, options: ReturnsOptions = {}): RouteDecorator {
  refuseWithoutParentheses('@Returns', [type, options]);
  const callSource = captureSource();
  return (...args: unknown[]) => {
    const { metadata, member, source, refuse } = readDecoratorTarget('Returns', ['method'], args, callSource);
    if (!isObject(options)) refuse('takes its options as an object', 'Write @Returns(Type, { status: 201 }).');
    const method = ensureMethodMetadata(metadata, member);
    // Decorators run from the bottom up.
    method.returns = [{ type, options, source }, ...(method.returns ?? [])];
  };
}
