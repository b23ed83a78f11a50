import { shareAcrossCopies } from '../../support/brand';
import type { Context } from '../context';
import type { Reply } from './reply';

/** Makes the reply for what a layer returned. `status` takes the place of the one that a plain value would get. */
export type MakeReply = (value: unknown, ctx: Context, status?: number) => Reply | Promise<Reply>;

/** A value that brings its own status and headers, and is otherwise sent as if it had been returned bare. */
export abstract class WrappedValue {
  /** @internal */
  abstract unwrap(makeReply: MakeReply, ctx: Context, usualStatus?: number): Reply | Promise<Reply>;
}

shareAcrossCopies(WrappedValue, 'WrappedValue');
