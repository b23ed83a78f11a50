import { shareAcrossCopies } from '../../support/brand';
import type { Reply } from './reply';

/** Thrown to end a request with a reply that is no error. The layer outside gets that reply, as if it had been returned. */
export class EarlyReply extends Error {
  override readonly name = 'EarlyReply';
  readonly reply: Reply;

  constructor(reply: Reply) {
    super(`This ends the request with the status ${reply.status}. Code that catches it must throw it on.`);
    this.reply = reply;
  }
}

shareAcrossCopies(EarlyReply, 'EarlyReply');
