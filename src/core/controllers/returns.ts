import { allMetadata, type ReturnsDeclaration } from '../../engine/declarations/metadata';
import type { Place } from '../../engine/errors/faults';

import { toRenderedReply } from '../../engine/http/response/to-reply';
import type { MakeReply } from '../../engine/http/response/wrapped-value';
import { describeHandler } from '../../engine/route/handler';
import type { RouteRecord } from '../../engine/route/route-record';
import type { Class } from '../../engine/support/classes';
import { Slot } from '../../engine/support/slot';
import type { StandardSchema } from '../../engine/values/standard-schema';
import type { HandlerTarget } from './handler-target';

/** What a reply is declared as, in the form that the writer and JSON Schema read. */
export type ReplyShape =
  | { readonly kind: 'class'; readonly type: Class }
  | { readonly kind: 'scalar'; readonly type: unknown }
  | { readonly kind: 'schema'; readonly schema: StandardSchema }
  | { readonly kind: 'list'; readonly item: ReplyShape }
  | { readonly kind: 'object'; readonly members: ReadonlyMap<string, ReplyShape> }
  | { readonly kind: 'freeForm' };

/** One reply that a route declares. */
export interface DeclaredReply {
  readonly status: number;
  /** Missing for a status that has no body. */
  readonly shape: ReplyShape | undefined;
  readonly description: string | undefined;
  readonly groups: readonly string[];
  /** A further media type. Such a reply filters nothing. */
  readonly type?: string;
  /** Only the route's `status` declares it, so its body is whatever the handler returns. */
  readonly isUntyped?: boolean;
}

/** What understands the types of `@Returns`. A route without one never asks for it. */
export const replyTypes = new Slot<{
  /** Throws for a type that cannot be sent. */
  readDeclaration(declaration: ReturnsDeclaration, place: () => Place, usualStatus?: number): DeclaredReply;
  planDeclaredReplies(replies: readonly DeclaredReply[]): MakeReply;
}>();

/** The route's `returns` field, then the `@Returns` of its method, or of the nearest method that it overrides. */
export function listDeclaredReplies(record: RouteRecord, target: HandlerTarget | undefined): DeclaredReply[] {
  const methods = target ? allMetadata(target.type).map(({ methods }) => methods.get(target.method)) : [];
  const decorated = methods.findLast((method) => method?.returns)?.returns ?? [];
  const field =
    record.returns === undefined ? [] : [{ type: record.returns, options: {}, source: () => record.source }];
  const { status } = record;
  const replies = [...field, ...decorated].map((declaration) => {
    const place = (): Place => ({ label: describeHandler(record.handler), source: declaration.source() });
    return replyTypes.get().readDeclaration(declaration, place, status);
  });
  if (status === undefined) return replies;
  // The first reply with a 2xx status is that of a plain value.
  const filter = findFilter(replies, status);
  const first = filter ?? { shape: undefined, description: undefined, groups: [], isUntyped: true };
  return [{ ...first, status }, ...replies.filter((each) => each !== filter || each.status !== status)];
}

/** The reply that filters a value: the one with this status, else for a success the first 2xx one. */
export function findFilter(replies: readonly DeclaredReply[], status?: number): DeclaredReply | undefined {
  const filters = replies.filter(({ type, isUntyped }) => type === undefined && !isUntyped);
  const exact = filters.find((each) => each.status === status);
  return exact ?? filters.find((each) => each.status < 300 && (status ?? 200) < 300);
}

export function planReplies(declared: readonly DeclaredReply[]): MakeReply {
  if (declared.some(({ isUntyped }) => !isUntyped)) return replyTypes.get().planDeclaredReplies(declared);
  const status = declared[0]?.status;
  return status === undefined ? toRenderedReply : (value, ctx) => toRenderedReply(value, ctx, status);
}
