import type { Warn } from '../../errors/warnings';
import { Slot } from '../../support/slot';
import type { Exchange } from '../exchange';
import type { AddedHeaders, HeaderHolder } from './headers';

/** What keeps the Context's headers and a reply's in order. A request that sets none never asks for it. */
export const headerOrder = new Slot<{
  addHeader(
    exchange: Exchange,
    name: string,
    value: string | number | readonly string[],
    how: 'set' | 'append',
    warn?: Warn,
  ): void;
  showAddedHeaders(headers: Headers, added: AddedHeaders, former?: Headers): void;
  hideAddedHeaders(headers: Headers, added: AddedHeaders): Headers;
  dropBodyHeaders(exchange: Exchange): void;
  watchFailedHeaders(exchange: Exchange): () => void;
}>();

/** Makes this the request's reply so far, which shows the Context's headers from now on. */
export function takeReply<Taken extends HeaderHolder>(reply: Taken, exchange: Exchange): Taken {
  const { addedHeaders, reply: former } = exchange;
  exchange.reply = reply;
  if (!addedHeaders || reply === former) return reply;
  reply.addedHeaders = addedHeaders;
  if (reply.madeHeaders) headerOrder.get().showAddedHeaders(reply.madeHeaders, addedHeaders, former?.madeHeaders);
  return reply;
}
