import type { Outgoing } from '../../http/response/outgoing';
import { Chunks } from '../../http/response/stream';
import type { Core } from '../request-dispatcher';
import { send } from '../send';
import { FetchExchange } from './fetch-exchange';
import { toHeaders, type ResponseWriter } from './response-writer';

export function fetchHandler(core: Core): (request: Request) => Promise<Response> {
  return async (request) => {
    const exchange = new FetchExchange(request);
    const outgoing = (await core.dispatch(exchange))!;
    if (exchange.writer) return throughWriter(outgoing, exchange.writer, exchange, core);
    const { status, body } = outgoing;
    const headers = toHeaders(Object.entries(outgoing.headers));
    if (body instanceof Chunks) return new Response(toStream(body, exchange, core), { status, headers });
    exchange.end();
    return new Response(body, { status, headers });
  };
}

function toStream(chunks: Chunks, exchange: FetchExchange, core: Core): ReadableStream<Uint8Array> {
  const { signal } = exchange;
  if (signal.aborted) exchange.end();
  signal.addEventListener('abort', () => exchange.end());
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
    try {
      const chunk = await chunks.read();
      signal.throwIfAborted();
      if (chunk) return controller.enqueue(chunk);
      controller.close();
    } catch (error) {
      if (!signal.aborted) core.report(error, exchange);
      controller.error(error);
    }
    exchange.end();
  };
  return new ReadableStream({ pull, cancel: () => exchange.leave() });
}

function throughWriter(
  outgoing: Outgoing,
  writer: ResponseWriter,
  exchange: FetchExchange,
  core: Core,
): Promise<Response> {
  if (writer.writableFinished) exchange.end();
  writer.once('finish', () => exchange.end());
  writer.once('close', () => writer.writableFinished || exchange.leave());
  exchange.signal.addEventListener('abort', () => writer.destroy());
  send(outgoing, writer, exchange, core);
  return writer.response;
}
