import { allMetadata, type ReturnsDeclaration } from '../../engine/declarations/metadata';
import type { Place } from '../../engine/errors/faults';
import type { Context } from '../../engine/http/context';
import type { Reply } from '../../engine/http/response/reply';
import { toRenderedReply } from '../../engine/http/response/to-reply';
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
}

/** Makes the reply for what a handler returned. */
export type MakeReply = (value: unknown, ctx: Context) => Reply | Promise<Reply>;

/** What understands the types of `@Returns`. A route without one never asks for it. */
export const replyTypes = new Slot<{
  /** Throws for a type that cannot be sent. */
  readDeclaration(declaration: ReturnsDeclaration, place: () => Place): DeclaredReply;
  planDeclaredReply(reply: DeclaredReply): MakeReply;
}>();

/** The route's `returns` field, then the `@Returns` of its method, or of the nearest method that it overrides. */
export function listDeclaredReplies(record: RouteRecord, target: HandlerTarget | undefined): DeclaredReply[] {
  const methods = target ? allMetadata(target.type).map(({ methods }) => methods.get(target.method)) : [];
  const decorated = methods.findLast((method) => method?.returns)?.returns ?? [];
  const field =
    record.returns === undefined ? [] : [{ type: record.returns, options: {}, source: () => record.source }];
  return [...field, ...decorated].map((declaration) =>
    replyTypes
      .get()
      .readDeclaration(declaration, () => ({ label: describeHandler(record.handler), source: declaration.source() })),
  );
}

export function planReplies(declared: readonly DeclaredReply[]): MakeReply {
  const success = declared.find(({ status }) => status < 300);
  return success ? replyTypes.get().planDeclaredReply(success) : toRenderedReply;
}
