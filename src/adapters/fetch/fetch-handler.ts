import type { HeaderFields, Outgoing } from '../../http/response/outgoing';
import { ChunkReader } from '../../http/response/stream';
import type { RequestDispatcher } from '../request-dispatcher';
import { send } from '../send';
import { FetchExchange, type FetchOptions } from './fetch-exchange';
import { toHeaders, type ResponseWriter } from './response-writer';

/** The second argument may also be whatever a server passes there, such as Bun's server or Hono's environment. */
export type FetchHandler = (request: Request, options?: FetchOptions | object) => Promise<Response>;

export function fetchHandler(dispatcher: RequestDispatcher): FetchHandler {
  return async (request, options) => {
    const exchange = new FetchExchange(request, options);
    const result = dispatcher.dispatch(exchange);
    // Awaiting what is there already would cost a turn.
    const outgoing = (result instanceof Promise ? await result : result)!;
    if (exchange.writer) return throughWriter(outgoing, exchange.writer, exchange, dispatcher);
    const { status, body } = outgoing;
    const headers = toHeadersInit(outgoing.headers);
    exchange.sentStatus = status;
    if (body instanceof ChunkReader) return new Response(toStream(body, exchange, dispatcher), { status, headers });
    exchange.end();
    return new Response(body, { status, headers });
  };
}

/** A Response copies its headers anyway, so only a repeated one is worth a Headers object. */
function toHeadersInit(fields: HeaderFields): Headers | Record<string, string> {
  for (const name in fields) {
    if (typeof fields[name] !== 'string') return toHeaders(Object.entries(fields));
  }
  return fields as Record<string, string>;
}

function toStream(
  chunks: ChunkReader,
  exchange: FetchExchange,
  dispatcher: RequestDispatcher,
): ReadableStream<Uint8Array> {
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
      if (!signal.aborted) dispatcher.report(error, exchange);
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
  dispatcher: RequestDispatcher,
): Promise<Response> {
  if (writer.writableFinished) exchange.end();
  else if (writer.closed) exchange.leave();
  writer.once('finish', () => exchange.end());
  writer.once('close', () => {
    if (!writer.writableFinished) exchange.leave();
  });
  exchange.signal.addEventListener('abort', () => writer.destroy());
  send(outgoing, writer, exchange, dispatcher);
  return writer.response;
}
