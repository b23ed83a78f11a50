import { HttpError } from '../../errors/http-errors';
import { splitTarget } from '../../route/target';
import type { Exchange } from '../exchange';

/** The body is read only if someone asks for it, and then under the same limit as `ctx.bytes()`. */
export function toFetchRequest(exchange: Exchange, origin: string, bytes: () => Promise<Buffer>): Request {
  const { method, mount } = exchange;
  const { signal } = exchange.lifetime;
  // The fetch standard forbids a Request of this method.
  if (method === 'TRACE') throw new HttpError(501, 'This route does not support TRACE.');
  const { path, query } = splitTarget(exchange.target);
  const headers = new Headers(exchange.headers());
  // The bytes are inflated already.
  if (headers.has('content-encoding')) for (const name of ['content-encoding', 'content-length']) headers.delete(name);

  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
    controller.enqueue(new Uint8Array(await bytes()));
    controller.close();
  };
  const body = method === 'GET' || method === 'HEAD' ? null : new ReadableStream({ pull }, { highWaterMark: 0 });
  const url = `${origin}${mount}${path === '*' ? '' : path}${query && `?${query}`}`;
  return new Request(url, { method, headers, body, signal, duplex: 'half' });
}
