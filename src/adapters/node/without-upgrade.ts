import { createServer, type IncomingMessage, type Server as HttpServer } from 'node:http';
import type { Duplex } from 'node:stream';
import { answerParserError } from './parser-error';

/**
 * Serves a request as node:http does when nothing listens for upgrades. Its parser has let go of the connection before
 * the body, so a server without such a listener reads the request again.
 */
export function serveWithoutUpgrade(server: HttpServer, req: IncomingMessage, socket: Duplex, head: Buffer): void {
  const { maxHeaderSize } = server as { maxHeaderSize?: number };
  const reader = createServer({ maxHeaderSize }, (request, res) => {
    // A later upgrade on this connection would reach no listener.
    res.shouldKeepAlive = false;
    limitRequestTime(request, socket, server.requestTimeout);
    server.emit('request', request, res);
  });
  socket.unshift(Buffer.concat([formatHead(req), head]));
  reader.on('clientError', answerParserError).emit('connection', socket);
  Object.assign(socket, { server });
}

function formatHead({ method, url, httpVersion, rawHeaders }: IncomingMessage): Buffer {
  const fields = rawHeaders.map((text, index) => (index % 2 === 0 ? `${text}:` : `${text}\r\n`));
  return Buffer.from(`${method} ${url} HTTP/${httpVersion}\r\n${fields.join('')}\r\n`, 'latin1');
}

/** node:http does this only for a server that listens. */
function limitRequestTime(req: IncomingMessage, socket: Duplex, timeout: number): void {
  if (!timeout) return;
  const timer = setTimeout(() => {
    if (!req.complete) socket.destroy();
  }, timeout).unref();
  socket.once('close', () => clearTimeout(timer));
}
