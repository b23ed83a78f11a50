import { HttpError, statusText } from '../../engine/errors/http-errors';
import { LIMITS } from '../../engine/http/limits';
import { errorReply } from '../../engine/http/response/error-reply';
import { JSON_TYPE } from '../../engine/http/response/reply';
import type { Connection } from '../../engine/transports/node/drain';

// Time for the client to read the reply before the connection is cut.
const LINGER_MS = 1000;

/** Answers what node:http could not parse in the same form as any other error. */
export function answerParserError(error: Error & { code?: string; rawPacket?: Buffer }, socket: Connection): void {
  // The parser fails again on each later packet of a request that has its answer already.
  if (socket.writableEnded) return;
  if (!socket.writable || socket._httpMessage?.headersSent) {
    socket.destroy();
    return;
  }
  const status = chooseStatus(error);
  const { body } = errorReply(new HttpError(status), '', '');
  const head = [
    `HTTP/1.1 ${status} ${statusText(status)}`,
    `Date: ${new Date().toUTCString()}`,
    'Connection: close',
    `Content-Type: ${JSON_TYPE}`,
  ];
  socket.end(`${head.join('\r\n')}\r\nContent-Length: ${Buffer.byteLength(body as string)}\r\n\r\n${body}`);
  setTimeout(() => socket.destroy(), LINGER_MS).unref();
}

function chooseStatus({ code, rawPacket }: { code?: string; rawPacket?: Buffer }): number {
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT') return 408;
  if (code !== 'HPE_HEADER_OVERFLOW') return 400;
  // One limit covers the request line and the headers.
  const start = rawPacket?.toString('latin1', 0, LIMITS.targetLength) ?? '';
  return /^[A-Z]+ [^\s]+$/.test(start) ? 414 : 431;
}
